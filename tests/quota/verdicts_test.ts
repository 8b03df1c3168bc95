/** The one word that people act on, and the cause and the advice beside it. */
import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { slowServer } from "../../tools/bench/slow_server.ts";
import { isInstalled } from "../support/checks.ts";
import { classic, ERRORS, unified } from "../support/fake_anthropic.ts";
import { failure } from "../support/fake_zenmux.ts";
import { balance, DAY, flowRate, MINUTE } from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import { inTurn, page, probing, quota, using } from "../support/scenes.ts";
import { serve } from "../support/serve.ts";

const paying = (extra_usage, data, more = {}) => ({
  ...quota(data),
  config: { extra_usage },
  ...more,
});
const withPlan = (plan, data = using(0.1, 0.1)) => ({
  ...data,
  plan: { ...data.plan, ...plan },
});

async function views(account) {
  await using box = new Sandbox({ a: account });
  const [{ severity, reason }] =
    JSON.parse((await box.run("status --json")).stdout).accounts;
  const [snapshot, line, check] = [
    await box.run(""),
    await box.run("line"),
    await box.run("check"),
  ];
  return {
    severity,
    reason,
    snapshot: snapshot.stdout,
    line: line.stdout,
    check,
  };
}

Deno.test("a spent window is a block only where Extra Usage is known to be off", async () => {
  const cases = [
    [
      undefined,
      "critical",
      /spent until .* Requests fail unless Extra Usage is on/,
      "100% spent ↻1h0m · 7d 50%\n",
    ],
    [
      false,
      "critical",
      /Blocked until 2026-04-22 12:52/,
      "100% blocked ↻1h0m · 7d 50%\n",
    ],
    [
      true,
      "warning",
      /on paid credit until 2026-04-22 12:52/,
      "100% on paid credit ↻1h0m · 7d 50% · $1,234.56\n",
    ],
  ];
  for (const [setting, severity, sentence, line] of cases) {
    const seen = await views(paying(setting, using(1, 0.5)));
    assertEquals([seen.severity, seen.line, seen.check.code], [
      severity,
      `a 5h ${line}`,
      8,
    ]);
    assertMatch(seen.snapshot, sentence);
    assertEquals(/blocked/i.test(JSON.stringify(seen)), setting === false);
  }
});

Deno.test("an early reset is suggested only where it would help", async () => {
  for (
    const [short, long, remaining_resets, helps] of [
      [1, 0.5, 2, true],
      [1, 1, 2, false],
      [1, 0.5, 0, false],
      [0.5, 0.5, 2, false],
    ]
  ) {
    const data = using(short, long);
    const { snapshot } = await views(
      quota({
        ...data,
        quota_5_hour: { ...data.quota_5_hour, remaining_resets },
      }),
    );
    assertEquals(snapshot.includes("An early reset would free"), helps);
  }
});

Deno.test("--allow-paid passes an account that can go on with credit", async () => {
  const spent = using(1, 0.5);
  const credit = (usd) => ({ "payg/balance": balance(usd, 0) });
  const broken = { "payg/balance": () => failure(500, "No") };
  const cases = [
    [paying(true, spent, credit(0.01)), "", 0, /^$/],
    [paying(true, spent, credit(5)), "--min-balance 5", 0, /^$/],
    [paying(true, null, credit(5)), "", 0, /^$/],
    [paying(true, using(0, 0), broken), "", 0, /^$/],
    [paying(true, spent, credit(4)), "--min-balance 5", 8, /balance \$4.00/],
    [
      paying(true, spent, credit(0)),
      "",
      8,
      /clears 2026-04-22 12:52.*Token Pack/,
    ],
    [paying(true, spent, broken), "", 8, /5h spent/],
    [
      paying(true, { ...spent, account_status: "banned" }),
      "",
      8,
      /^a: account is banned;/,
    ],
    [paying(false, spent), "", 8, /paid use is off/],
    [quota(spent), "", 8, /needs extra_usage: true/],
  ];
  for (const [a, args, code, output] of cases) {
    await using box = new Sandbox({ a });
    const result = await box.run(`check --allow-paid ${args}`);
    assertEquals(result.code, code, JSON.stringify(result));
    assertMatch(result.stdout, output);
  }
  await using paid = new Sandbox({ a: paying(true, spent) });
  assertEquals((await paid.run("check --window 7d")).code, 8);
  const full = { status: "rejected", "5h-utilization": 1 };
  for (
    const [changes, code] of [[{}, 8], [{ "overage-status": "allowed" }, 0]]
  ) {
    await using box = probing({
      headers: unified(NOW, { ...full, ...changes }),
    });
    assertEquals([
      (await box.run("check --allow-paid")).code,
      (await box.run("check")).code,
    ], [code, 8]);
  }
});

Deno.test("an expired plan is named, and a cycle's last week is no warning", async () => {
  const expired = await views(
    quota(withPlan({ expires_at: new Date(NOW - 1) })),
  );
  assertEquals([expired.severity, expired.reason], ["unknown", "plan expired"]);
  assertMatch(expired.snapshot + expired.line, /Plan expired[^]*plan expired/);
  const ending = await views(
    quota(withPlan({ expires_at: new Date(NOW + DAY) })),
  );
  assertEquals([ending.severity, /expire/.test(ending.snapshot)], [
    "ok",
    false,
  ]);
});

Deno.test("a proxy's page is named, is no refused key, and is ridden out", async () => {
  for (const status of [200, 403]) {
    const seen = await views(quota(page(status)));
    assertMatch(seen.reason, /HTML page .* proxy or a firewall/);
    assertEquals([seen.line, seen.check.code], ["a: proxy page\n", 1]);
    await using box = new Sandbox({
      a: quota(inTurn(page(status), page(status), using(0, 0))),
    });
    const { code, stderr } = await box.run("check --wait");
    assertMatch(stderr, /^zenmux-usage: Waiting for a: An HTML page .*\n$/);
    assertEquals(code, 0);

    await using probed = probing({});
    probed.handler = page(status);
    assertEquals(
      (await probed.run("line --account claude")).stdout,
      "claude: proxy page\n",
    );
  }
});

Deno.test("an unknown certificate authority is named, with both variables", {
  ignore: !isInstalled("openssl"),
}, async () => {
  await using box = new Sandbox({ a: {} });
  await using server = await slowServer(box.handler, box.home);
  const run = (args) =>
    box.spawn(
      `${args} --base-url https://${server.host}`,
      usualFlags(server.host),
    );
  const { code, stdout } = await run("");
  assertMatch(stdout, /certificate.*DENO_TLS_CA_STORE=system.*DENO_CERT/);
  assertEquals([code, (await run("line --timeout 60s")).stdout], [
    6,
    "a: untrusted certificate\n",
  ]);
  box.env.DENO_CERT = server.authority;
  assertEquals((await run("")).code, 0);
});

Deno.test("a probe that never connected is not held, and one that may have is", async () => {
  const closed = serve(() => new Response());
  await closed[Symbol.asyncDispose]();
  await using box = new Sandbox();
  box.config(
    `accounts: [{name: a, provider: anthropic, base_url: "${closed.url}"}]`,
  );
  const reset = () =>
    Promise.reject(new TypeError("connection closed before message completed"));
  let count = 0;
  for (const reply of [fetch, fetch, reset, reset]) {
    await box.run("line --account a", {
      fetch: (...args) => (count++, reply(...args)),
    });
    box.now += MINUTE;
  }
  assertEquals(count, 3);
});

Deno.test("a better rate is no flag", async () => {
  await using box = new Sandbox({ a: { flow_rate: flowRate(0.0516) } });
  const { stdout } = await box.run("rate");
  assert(/worth more/.test(stdout) && !/flag/.test(stdout), stdout);
});

Deno.test("a share is of the whole, though the rows cover only a part", async () => {
  const endpointUsages = [{
    endpointSlug: "p",
    billAmount: "3",
    tokens: "9",
    tokenRatio: "0.6",
  }];
  await using box = new Sandbox({
    a: {
      cost: { summary: { totalCost: "4" }, analysis: { endpointUsages } },
      usage: { endpointUsages },
    },
  });
  assertMatch(
    (await box.run("cost --by provider --model m")).stdout,
    /p +\$3.00 +75.0%/,
  );
  assertMatch(
    (await box.run("tokens --by provider --model m")).stdout,
    /p +9 +60.0%/,
  );
});

Deno.test("advice fits the cause, and is not what the user has just done", async () => {
  const forbidden = () => failure(403, "Forbidden");
  await using box = new Sandbox({ a: { ...quota(null), cost: forbidden } });
  await using gateway = probing({ headers: classic(NOW) });
  await using silent = probing({});
  const cases = [
    [
      box,
      "cost --api-key sk-mgmt-bad",
      /Invalid API key \(HTTP 403\). Make a management key/,
    ],
    [box, "cost --key-id 7", /\). Check --key-id/],
    [box, "cost", /If it is one, use a personal key/],
    [
      box,
      "generation 1 --api-key sk-payg-bad",
      /^(?![^]*--api-key)[^]*still listed/,
    ],
    [
      box,
      "check --account a",
      /no subscription. .*min_balance: 5.*budget: /,
    ],
    [
      gateway,
      "check --window 5h",
      /no 5h window. Drop --window\n/,
    ],
    [
      silent,
      "check --account claude",
      /^(?!.*--).*reports no quota/,
    ],
    [box, "stats model openai/gtp-5", /ends yesterday[^]*check the slug/],
    [
      box,
      "stats model openai/gpt-5 --from today",
      /ends yesterday.* other dates/,
    ],
    [box, "history --since 7", /7 seconds. For days, write --since 7d/],
  ];
  for (const [sandbox, args, message] of cases) {
    const { stdout, stderr } = await sandbox.run(args);
    assertMatch(stdout + stderr, message);
  }
  assertStringIncludes(
    (await box.run("tokens --day today")).stdout,
    "for 2026-04-22 UTC",
  );
});

/** The headers of an account that has overage and no plan. */
const OVERAGE_ALONE = Object.fromEntries(
  Object.entries(unified(NOW, {
    "representative-claim": "overage",
    "overage-status": "allowed",
    "overage-utilization": 0.2,
  })).filter(([name]) => !/5h|7d/.test(name)),
);

Deno.test("use that is billed as overage is a warning, with or without a plan", async () => {
  const inUse = unified(NOW, {
    "overage-status": "allowed",
    "overage-in-use": true,
  });
  for (const headers of [inUse, OVERAGE_ALONE]) {
    await using box = probing({ headers });
    const [{ severity, reason }] =
      JSON.parse((await box.run("status --json")).stdout).accounts;
    assertEquals([severity, reason], ["warning", "on paid overage"]);
    assertEquals((await box.run("alerts")).stdout, "claude: on paid overage\n");
    assertEquals((await box.run("check --allow-paid")).code, 0);
  }
  await using box = probing({ headers: OVERAGE_ALONE });
  assertMatch(
    (await box.run("check")).stderr,
    /on paid overage. Add --allow-paid/,
  );
});

Deno.test("check fails when its probe gets a 429, and --wait follows Retry-After", async () => {
  for (
    const [seconds, quotaHeaders] of [
      [90, unified(NOW)],
      [2000, unified(NOW)],
      [90, {}],
    ]
  ) {
    const reply = {
      ...ERRORS.rateLimited,
      headers: { ...quotaHeaders, "retry-after": `${seconds}` },
    };
    await using box = probing(reply);
    const { code, stdout } = await box.run("check --json");
    const [{ pass, error }] = JSON.parse(stdout).accounts;
    assertEquals([code, pass, error.kind], [5, false, "rate_limit"]);
    const refuse = box.handler;
    box.handler = (request) =>
      box.now === NOW
        ? refuse(request)
        : Response.json({}, { headers: unified(box.now) });
    assertEquals((await box.run("check --wait")).code, 0);
    assertEquals(box.requests.map(({ at }) => (at - NOW) / 1000), [
      0,
      0,
      seconds,
    ]);
  }
});

Deno.test("a refused account without a key is told that none was sent", async () => {
  await using box = probing({});
  for (
    const [more, advice] of [["", /No key was sent/], [
      ", headers: {x-auth: a}",
      /key in the account's headers/,
    ]]
  ) {
    box.config(
      `accounts: [{name: a, provider: anthropic, base_url: "https://gw.invalid"${more}}]`,
    );
    assertMatch((await box.run("status")).stdout, advice);
  }
});

Deno.test("--allow-paid at a balance of 0 says that Token Packs cannot be seen", async () => {
  for (const data of [using(1, 0), null]) {
    await using box = new Sandbox({
      a: {
        ...quota(data),
        "payg/balance": balance(0, 0),
        config: { extra_usage: true },
      },
    });
    const { code, stdout, stderr } = await box.run("check --allow-paid");
    assert(code !== 0);
    assertMatch(stdout + stderr, /Token Pack may still pay/);
    assertMatch(
      JSON.parse((await box.run("check --allow-paid --json")).stdout)
        .accounts[0].note,
      /Token Pack/,
    );
  }
});

Deno.test("growth that ZenMux did not compute is no data, and a true 0 is 0", async () => {
  const entries = ["", "0.0%"].map((growth_label, index) => (
    {
      rank: index + 1,
      app: `app${index}`,
      value: 1,
      growth_rate: 0,
      growth_label,
    }
  ));
  await using box = new Sandbox({
    a: {
      "statistics/apps/leaderboard": { entries },
      "statistics/apps/trending": { entries },
    },
  });
  for (const name of ["apps", "apps-trending"]) {
    assertMatch(
      (await box.run(`stats ${name}`)).stdout,
      /app0 +1 +no data\n.*app1 +1 +0\.0%/,
    );
    assertMatch(
      (await box.run(`stats ${name} --csv`)).stdout,
      /app0,,1,\r\n2,app1,,1,0\r/,
    );
  }
});

Deno.test("an early reset is not offered to a restricted account", async () => {
  for (const account_status of ["healthy", "abusive", "suspended"]) {
    const data = { ...using(1, 0), account_status };
    data.quota_5_hour.remaining_resets = 2;
    await using box = new Sandbox({ a: quota(data) });
    assertEquals(
      (await box.run("")).stdout.includes("An early reset would"),
      account_status === "healthy",
    );
  }
});

Deno.test("no view has a forecast for a window that is not filling", async () => {
  const banned = { ...using(0.3, 0.3), account_status: "banned" };
  const cases = [
    [quota(using(0.3, 0.3)), true],
    [paying(false, using(0.3, 1)), false],
    [paying(true, using(0.3, 1)), false],
    [quota(using(1, 0.95)), false],
    [quota(banned), false],
  ];
  for (const [a, hasForecast] of cases) {
    await using box = new Sandbox({ a });
    for (const args of ["", "line --format xbar"]) {
      const { stdout } = await box.run(args);
      assertEquals(/lasts|runs out/.test(stdout), hasForecast, stdout);
    }
  }
});
