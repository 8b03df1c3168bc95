import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { hook } from "../support/agent.ts";
import {
  assertFits,
  assertOutput,
  assertRefused,
  isInstalled,
} from "../support/checks.ts";
import { VERSION } from "../../lib/version.ts";
import { classic, ERRORS, unified } from "../support/fake_anthropic.ts";
import { DAY, HOUR, subscription } from "../support/samples.ts";
import { NOW, Sandbox, terminal, textOf } from "../support/sandbox.ts";
import {
  probing,
  quota,
  sampleSandbox,
  TOKEN,
  using,
} from "../support/scenes.ts";

async function statusOf(sandbox) {
  await using box = sandbox;
  const { code, stdout } = await box.run("status --json");
  return { code, ...JSON.parse(stdout).accounts[0] };
}

const zenmux = (data, settings = "") =>
  new Sandbox({ a: quota(data) }, settings);

Deno.test("the sample accounts in each format", async () => {
  await using box = sampleSandbox();
  assertOutput("status", (await box.run("status")).stdout);
  assertOutput("status_json", (await box.run("status --format json")).stdout);
  assertOutput(
    "status_prometheus",
    (await box.run("status --format prometheus")).stdout,
  );
  assertEquals(box.requests.length, 15);
  for (const columns of [60, 80]) {
    assertFits((await box.run("status", terminal(columns))).stdout, columns);
  }

  const { code, stdout } = await box.spawn("status --parallel");
  assertMatch(stdout, /\nOverall: 1 CRITICAL, 1 WARNING, 2 OK, 1 UNKNOWN\n$/);
  assertEquals([code, box.server.requests.length], [1, 5]);
});

Deno.test("the severity of a ZenMux account never changes the exit code", async () => {
  const flagged = (account_status) => ({ ...using(0, 0), account_status });
  const cases = [
    [using(0.7, 0.85), "ok", "within limits"],
    [using(0.7001, 0), "warning", "5h above 70%"],
    [using(0, 0.8501), "warning", "7d above 85%"],
    [using(0.07, 0.9), "ok", "within limits", "warn_at: {5h: 7, 7d: 90%}"],
    [using(0.08, 0), "warning", "5h above 7%", "warn_at: {5h: 7}"],
    [using(1, 0), "critical", "5h spent until 2026-04-22T12:52:00.000Z"],
    [using(1, 1.1), "critical", "7d spent until 2026-04-23T11:52:00.000Z"],
    ...["monitored", "abusive", "novel"].map((
      state,
    ) => [flagged(state), "warning", `account is ${state}`]),
    ...["suspended", "banned"].map((
      state,
    ) => [flagged(state), "critical", `account is ${state}`]),
    [null, "unknown", "no subscription"],
  ];
  for (const [data, severity, reason, settings] of cases) {
    const status = await statusOf(zenmux(data, settings));
    assertEquals([status.code, status.severity, status.reason], [
      0,
      severity,
      reason,
    ]);
  }
});

Deno.test("each set of quota headers is a reading", async () => {
  const plan = (changes, reply = {}) => ({
    ...reply,
    headers: unified(NOW, changes),
  });
  const minute = (changes, reply = {}) => ({
    ...reply,
    headers: classic(NOW, changes),
  });
  const { rateLimited } = ERRORS;
  const cases = [
    [plan({}), "ok", /within/],
    [plan({ "5h-utilization": 0.71 }), "warning", /5h above 70%/],
    [plan({ "7d_sonnet-utilization": 0.9 }), "warning", /7d_sonnet above 85%/],
    [plan({ status: "allowed_warning" }), "warning", /5h near its limit/],
    [plan({ "7d-status": "allowed_warning" }), "warning", /7d near its limit/],
    [
      plan({
        status: "rejected",
        "5h-utilization": 1.04,
        "overage-status": "allowed",
      }),
      "warning",
      /5h spent, on paid credit/,
    ],
    [
      plan({ status: "rejected", "5h-utilization": 1.04 }, rateLimited),
      "critical",
      /5h spent, blocked until 2026-04-22T12:39/,
    ],
    [
      plan(
        { status: "rejected", "representative-claim": "seven_day" },
        rateLimited,
      ),
      "critical",
      /7d rejected, blocked until 2026-04-25/,
    ],
    [
      plan(
        { status: "rejected", "representative-claim": "seven_day_opus" },
        rateLimited,
      ),
      "critical",
      /7d_opus rejected, blocked until 2026-04-22T12:39/,
    ],
    [
      plan({ "7d_oi-status": "rejected" }, rateLimited),
      "critical",
      /7d_oi rejected, blocked$/,
    ],
    [plan({ "7d_opus-utilization": 1 }), "warning", /7d_opus spent$/],
    [
      plan({ status: "rejected", "representative-claim": "seven_day_opus" }),
      "warning",
      /7d_opus rejected$/,
    ],
    [ERRORS.quotaSpent, "critical", /^quota spent$/],
    [
      plan({ "5h-utilization": "", "7d-utilization": "soon" }),
      "unknown",
      /no quota data/,
    ],
    [plan({}, rateLimited), "warning", /rate limited/],
    [minute({}), "ok", /within/],
    [minute({ "requests-remaining": 600 }), "ok", /within/],
    [
      minute({ "requests-remaining": 599 }),
      "warning",
      /requests\/min above 85%/,
    ],
    [
      minute({ "input-tokens-limit": 10, "input-tokens-remaining": 0 }),
      "warning",
      /input_tokens\/min above/,
    ],
    [
      minute({ "tokens-remaining": 0 }, rateLimited),
      "critical",
      /tokens\/min spent, blocked until/,
    ],
    [{}, "unknown", /no quota data/],
    ...[ERRORS.lowCredit, ERRORS.usageLimit, ERRORS.billing, ERRORS.spendLimit]
      .map((reply) => [reply, "critical", /out of credit/]),
  ];
  for (const [reply, severity, reason] of cases) {
    const status = await statusOf(probing(reply));
    assertMatch(status.reason, reason);
    assertEquals([status.code, status.severity, status.error], [
      0,
      severity,
      null,
    ], status.reason);
  }
});

Deno.test("every other error is a failure, and unknown", async () => {
  const cases = [
    [ERRORS.badRequest, 1, "rejected", /malformed/],
    [ERRORS.unauthenticated, 4, "auth", /invalid x-api-key .* api_key/],
    [ERRORS.forbidden, 4, "auth", /not allowed here/],
    [ERRORS.retiredModel, 1, "not_found", /set the account's model/],
    [ERRORS.rateLimited, 5, "rate_limit", /Too many requests/],
    [
      ERRORS.creditsRequired,
      1,
      "rejected",
      /needs credit, so waiting will not help/,
    ],
    [ERRORS.extraUsage, 1, "rejected", /even with plan quota left/],
    [ERRORS.overloaded, 1, "server", /Overloaded/],
  ];
  for (const [reply, code, kind, message] of cases) {
    const status = await statusOf(probing(reply));
    assertEquals([
      status.code,
      status.severity,
      status.error.kind,
      status.windows,
    ], [code, "unknown", kind, []]);
    assertMatch(status.error.message, message);
  }
});

Deno.test("each credential is sent its own way, and --base-url never moves it", async () => {
  await using box = probing({
    headers: { "anthropic-organization-id": `${TOKEN} gateway-secret` },
  });
  box.config(`accounts:
  - {name: token, provider: anthropic, api_key: ${TOKEN}, headers: {X-Auth: Bearer gateway-secret}}
  - {name: key, provider: Anthropic, api_key: sk-ant-api-1, base_url: "https://a.invalid/x/v1/"}
  - {name: gateway, provider: anthropic, base_url: "http://b.invalid"}`);
  box.env.ZENMUX_USAGE_BASE_URL = "https://variable.invalid";
  const { stdout } = await box.run(
    "status --json --base-url https://flag.invalid",
  );
  assertStringIncludes(stdout, '"organization_id": "[redacted] [redacted]"');
  assertEquals(
    box.requests.map((
      { url, headers },
    ) => [
      url.href,
      ...["authorization", "x-api-key", "x-auth", "user-agent"].map((name) =>
        headers.get(name)
      ),
    ]),
    [
      [
        "https://api.anthropic.com/v1/messages",
        `Bearer ${TOKEN}`,
        null,
        "Bearer gateway-secret",
        `zenmux-usage/${VERSION}`,
      ],
      [
        "https://a.invalid/x/v1/messages",
        null,
        "sk-ant-api-1",
        null,
        `zenmux-usage/${VERSION}`,
      ],
      [
        "http://b.invalid/v1/messages",
        null,
        "placeholder",
        null,
        `zenmux-usage/${VERSION}`,
      ],
    ],
  );
  box.config(
    'accounts: [{name: a, provider: anthropic, base_url: "http://b.invalid", api_key: k}]',
  );
  assertRefused(await box.run("status"), 7, /plain http/);
});

Deno.test("the ZenMux commands leave other accounts alone", async () => {
  await using box = sampleSandbox();
  for (const command of ["", "balance", "stats trending", "line"]) {
    await box.run(command);
  }
  assert(
    box.requests.every(({ url }) => url.pathname.includes("/management/")),
  );
  assertRefused(
    await box.run("--account claude"),
    2,
    /not a ZenMux account. Use zenmux-usage status/,
  );
  await using other = probing({});
  assertRefused(await other.run("rate"), 3, /no ZenMux account.* status/);
});

Deno.test("a host that Deno may not reach fails that account alone", async () => {
  await using box = new Sandbox({ a: {} });
  box.config(`accounts:
  - {name: far, provider: anthropic, base_url: "http://localhost:4"}
  - {name: a, api_key: sk-mgmt-secret-of-a}`);
  const { code, stdout } = await box.spawn("status");
  assertMatch(stdout, /^far +UNKNOWN .*Add --allow-net=localhost:4 .*\na +OK/);
  assertEquals(code, 1);
});

Deno.test("runs_out_at is the pace, within its bounds", async () => {
  const cases = [
    [0.5, 4 * HOUR, "2026-04-22T12:52:00.000Z"],
    [0.2, 4 * HOUR, null],
    [0.05, 4.85 * HOUR, "2026-04-22T14:43:00.000Z"],
    [0.0499, 4.85 * HOUR, null],
    [0.5, 4.851 * HOUR, null],
    [1, HOUR, null],
    [0.5, null, null],
    [0.5, -1, null],
  ];
  for (const [used, resetsIn, runsOutAt] of cases) {
    const { windows, severity } = await statusOf(
      zenmux(subscription(NOW, [used, resetsIn])),
    );
    assertEquals([windows[0].runs_out_at, severity], [
      runsOutAt,
      used === 1 ? "critical" : "ok",
    ]);
  }
});

Deno.test("a metric's label stays text", async () => {
  await using box = new Sandbox({ 'a"}\\': {} });
  assertStringIncludes(
    (await box.run("status --format prometheus")).stdout,
    'up{account="a\\"}\\\\",provider="zenmux"} 1\n',
  );
});

Deno.test(
  "promtool accepts the metrics",
  { ignore: !isInstalled("promtool") },
  async () => {
    await using box = sampleSandbox();
    box.write("metrics", (await box.run("status --format prometheus")).stdout);
    const check = box.program("sh", ["-c", "promtool check metrics < metrics"]);
    assertEquals(textOf(await check.output()), {
      code: 0,
      stdout: "",
      stderr: "",
    });
  },
);

Deno.test("a 5h window that would run out at 1.5 times its pace may not last", async () => {
  // Half of each window has passed. At 40%, 1.5 times the pace ends at exactly
  // 100%.
  const cases = [
    [0.01, null, /Pace: 7d lasts/],
    [0.39, "lasts", /5h lasts until reset/],
    [0.41, "may_not_last", /5h may not last +· +7d lasts until reset/],
    [0.51, "runs_out", /5h runs out/],
  ];
  for (const [used, pace, text] of cases) {
    await using box = new Sandbox({
      a: quota(subscription(NOW, [used, 2.5 * HOUR], [0.45, 84 * HOUR])),
    });
    const [short, long] =
      JSON.parse((await box.run("status --json")).stdout).accounts[0].windows;
    assertEquals([short.pace, short.runs_out_at !== null, long.pace], [
      pace,
      pace === "runs_out",
      "lasts",
    ]);
    assertMatch((await box.run("")).stdout, text);
    assertEquals((await box.run("alerts")).stdout !== "", pace === "runs_out");
  }
});

Deno.test("a window of any length has a pace, a warn_at, a template field and a label", async () => {
  const headers = unified(NOW, {
    "30d-utilization": 0.6,
    "30d-reset": (NOW + 20 * DAY) / 1000,
  });
  await using box = probing({ headers }, "warn_at: {30d: 50}");
  const [account] =
    JSON.parse((await box.run("status --json")).stdout).accounts;
  assertEquals([account.reason, account.windows[0].pace], [
    "30d above 50%",
    "runs_out",
  ]);
  const codes = [];
  for (const window of ["30d", "7d"]) {
    codes.push((await box.run(`check --max 60 --window ${window}`)).code);
  }
  assertEquals(codes, [8, 0]);
  assertEquals(
    (await box.run("line --account claude --template {30d.left}")).stdout,
    "40%\n",
  );
  assertMatch(
    (await hook(box, "--account claude --stop-at 30d=60")).stopReason,
    /claude: 30d at 60%/,
  );
});

Deno.test("a window that will run out is named, and the severity stays", async () => {
  const week = [0.75, 4 * DAY];
  await using box = new Sandbox({
    a: quota(subscription(NOW, [0.1, HOUR], week)),
    blocked: quota(subscription(NOW, [1, HOUR], week)),
  });
  const [a, blocked] = (await box.run("status")).stdout.split("\n");
  assertMatch(a, /OK .* 7d resets in 4d 0h · 7d runs out ≈ Apr 23 11:52$/);
  assertMatch(blocked, /CRITICAL .* 5h spent, resets in 1h 0m$/);
});
