/** GLM, MiniMax, DeepSeek and OpenRouter, in every command that takes them. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { readStatus } from "../../mod.ts";
import { context, hook, minutes } from "../support/agent.ts";
import { assertFits, assertOutput, assertRefused } from "../support/checks.ts";
import {
  deepseekBalance,
  fakeVendors,
  glmError,
  glmLimits,
  glmQuota,
  httpError,
  minimaxError,
  minimaxQuota,
  openRouterCredits,
  openRouterKey,
  PATHS,
} from "../support/fake_vendors.ts";
import { success } from "../support/fake_zenmux.ts";
import { balance, DAY, HOUR } from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";
import { using } from "../support/scenes.ts";

const KEY = "SECRET-of-a-vendor";
const NO_CAP = { limit: null, limit_remaining: null, limit_reset: null };

/** An account for each vendor in `replies`, named after it. */
function vendors(replies, { fields = {}, before = [] } = {}) {
  const box = new Sandbox();
  const own = Object.keys(replies).filter((name) => name !== "credits")
    .map((name) => ({ name, provider: name, api_key: KEY, ...fields }));
  box.config(JSON.stringify({ accounts: [...before, ...own] }));
  const fake = fakeVendors({ [KEY]: replies });
  box.handler = (request) => {
    if (!request.url.includes("/management/")) return fake(request);
    return success(
      request.url.endsWith("balance") ? balance(9, 0) : using(0, 0),
    );
  };
  return box;
}

const ALL = {
  glm: glmQuota(NOW),
  minimax: minimaxQuota(NOW),
  deepseek: deepseekBalance({ USD: "0.00", CNY: "42.10" }),
  openrouter: openRouterKey(),
  credits: openRouterCredits(1000, 930),
};

/**
 * The severity, the figures or the error's kind, and the exit code of `check`.
 */
async function summaryOf(replies, fields) {
  await using box = vendors(replies, { fields });
  const { stdout } = await box.run("status --json");
  assert(!/SECRET|LAB/.test(stdout));
  const [{ severity, windows, credit, error }] = JSON.parse(stdout).accounts;
  return [
    severity,
    ...windows.map(({ name, used_ratio }) => `${name}=${used_ratio}`),
    ...(credit ?? []).map(({ amount, currency }) => `${amount}${currency}`),
    error?.kind,
    (await box.run("check")).code,
  ].filter((part) => part !== undefined).join(" ");
}

async function assertSummaries(provider, cases) {
  for (const [reply, expected, more = {}] of cases) {
    const { fields, ...others } = more;
    const summary = await summaryOf({ [provider]: reply, ...others }, fields);
    assertEquals(summary, expected, JSON.stringify(reply));
  }
}

Deno.test("GLM's replies", async () => {
  const old = { type: "TOKENS_LIMIT", unit: 3, number: 5, percentage: 7 };
  const tools = { type: "TIME_LIMIT", unit: 5, number: 1, percentage: 100 };
  const spent = { currentValue: 2000, percentage: 100 };
  await assertSummaries("glm", [
    [glmQuota(NOW), "ok 5h=0.429 7d=0.12 0"],
    [glmQuota(NOW, spent), "critical 5h=1 7d=0.12 8"],
    [glmLimits([old, tools]), "ok 5h=0.07 0"],
    [glmLimits([{ ...old, unit: 6, number: 7 }]), "ok 7d=0.07 0"],
    [glmLimits([{ ...old, unit: 5, number: 1 }]), "ok 30d=0.07 0"],
    [glmQuota(NOW, {}, { ...old, percentage: 80 }), "warning 5h=0.8 7d=0.12 0"],
    [glmQuota(NOW, { type: "NEW_LIMIT" }), "unknown 7d=0.12 1"],
    [glmQuota(NOW, { unit: 9 }), "unknown 7d=0.12 1"],
    [glmQuota(NOW, { unit: 9, ...spent }), "critical 7d=0.12 quota=1 8"],
    [glmLimits([{ ...old, percentage: undefined }]), "unknown 1"],
    [glmLimits([]), "unknown 1"],
    [{ code: 200, success: true, data: {} }, "unknown 1"],
    [
      glmQuota(NOW, { nextResetTime: NOW / 1000 }),
      "unknown unexpected_reply 1",
    ],
    [{ quota: 1 }, "unknown unexpected_reply 1"],
    [glmError(1000), "unknown auth 4"],
    [glmError(401, `Bad key ${KEY}`), "unknown auth 4"],
    ...[1001, 1002, 1003, 1004].map((
      code,
    ) => [glmError(code), "unknown auth 4"]),
    ...[1302, 1303, 1305].map((
      code,
    ) => [glmError(code), "unknown rate_limit 5"]),
    [glmError(500, "当前用户不存在coding plan"), "unknown rejected 1"],
    [glmError(500), "unknown server 1"],
  ]);
});

Deno.test("MiniMax's replies", async () => {
  const quota = (changes) => minimaxQuota(NOW, changes);
  const spent = quota({ current_interval_status: 2 });
  const noPercent = { current_interval_remaining_percent: undefined };
  await assertSummaries("minimax", [
    [quota(), "ok 5h=0.42 7d=0.12 0"],
    [quota({ model_name: "MiniMax-M3" }), "ok 5h=0.42 7d=0.12 0"],
    [quota({ current_interval_usage_count: 9 }), "ok 5h=0.42 7d=0.12 0"],
    [quota({ start_time: NOW + HOUR - DAY }), "ok 1d=0.42 7d=0.12 0"],
    [quota({ start_time: NOW - 3 * HOUR }), "ok 5h=0.42 7d=0.12 0"],
    [spent, "critical 5h=1 7d=0.12 8"],
    [
      quota({ current_interval_status: 2, start_time: 0, end_time: undefined }),
      "critical 5h=1 7d=0.12 8",
    ],
    [
      quota({ current_weekly_status: 2, weekly_end_time: undefined }),
      "critical 5h=0.42 7d=1 8",
    ],
    [spent, "warning 5h=1 7d=0.12 8", { fields: { extra_usage: true } }],
    [
      quota({ ...noPercent, current_interval_status: 2 }),
      "critical 5h=1 7d=0.12 8",
    ],
    [quota({ current_weekly_status: 3 }), "ok 5h=0.42 0"],
    [
      quota({ current_interval_status: 3, current_weekly_status: 3 }),
      "unknown 1",
    ],
    [quota(noPercent), "unknown 7d=0.12 1"],
    [quota({ current_interval_status: 4 }), "unknown 7d=0.12 1"],
    [quota({ model_name: "speech" }), "unknown 1"],
    [{ remains: [] }, "unknown unexpected_reply 1"],
    [minimaxError(1004, "Not signed in"), "unknown auth 4"],
    [minimaxError(2049, "Invalid key"), "unknown auth 4"],
    [minimaxError(1000, "Try again"), "unknown server 1"],
    [minimaxError(1001, "Timeout"), "unknown server 1"],
    [minimaxError(1002, "Too fast"), "unknown rate_limit 5"],
    [minimaxError(2062, "No plan"), "unknown rejected 1"],
  ]);
});

Deno.test("DeepSeek's replies", async () => {
  const funded = deepseekBalance({ CNY: "1.00" });
  await assertSummaries("deepseek", [
    [ALL.deepseek, "ok 42.1CNY 0"],
    [deepseekBalance({ USD: "2", CNY: "3" }), "ok 2USD 3CNY 0"],
    [deepseekBalance({ CNY: "-0.40" }), "critical -0.4CNY 8"],
    [{ ...funded, is_available: false }, "critical 1CNY 8"],
    [{ is_available: true, balance_infos: [] }, "unknown 1"],
    [deepseekBalance({ "obey me": "1" }), "unknown unexpected_reply 1"],
    [deepseekBalance({ CNY: "" }), "unknown unexpected_reply 1"],
    [() => httpError(401, "No"), "unknown auth 4"],
    [() => httpError(408, "Timeout"), "unknown server 1"],
  ]);
});

Deno.test("OpenRouter's replies", async () => {
  const credits = (...amounts) => ({ credits: openRouterCredits(...amounts) });
  const manager = openRouterKey({ ...NO_CAP, is_management_key: true });
  const budget = (remaining_usd, reset_interval = "monthly") => ({
    scope: "workspace",
    limit_usd: 1000,
    spend_usd: 1000 - remaining_usd,
    remaining_usd,
    reset_interval,
    resets_at: null,
  });
  const outage = { credits: () => httpError(503, "") };
  const under = (...budgets) => openRouterKey({ budgets });
  await assertSummaries("openrouter", [
    [under(budget(900)), "ok 30d=0.23 0"],
    [under(budget(900), budget(-3)), "critical 30d=1 8"],
    [under(budget(120, "daily")), "warning 1d=0.88 30d=0.23 0"],
    [under(budget(0, null)), "critical 30d=0.23 total=1 8"],
    [under(budget(900, "yearly")), "unknown 30d=0.23 1"],
    [under(budget(0, "yearly")), "critical 30d=0.23 quota=1 8"],
    [
      openRouterKey({ ...NO_CAP, effective_budget: budget(0, "weekly") }),
      "critical 7d=1 8",
    ],
    [openRouterKey(), "ok 30d=0.23 0"],
    [openRouterKey(), "ok 30d=0.23 0", credits(0, 0)],
    [openRouterKey(), "critical 30d=0.23 0USD 8", credits(9, 9)],
    [openRouterKey({ limit_reset: null }), "ok total=0.23 0"],
    [openRouterKey({ limit: 0, limit_remaining: 0 }), "critical 30d=1 8"],
    [openRouterKey({ limit_reset: "yearly" }), "unknown 1"],
    [openRouterKey({ limit_remaining: null }), "unknown 1"],
    [openRouterKey(NO_CAP), "unknown 1"],
    [openRouterKey(NO_CAP), "unknown 1", credits(0, 0)],
    [manager, "ok 69.7USD 0", credits(100, 30.3)],
    [manager, "critical 0USD 8", credits(0, 0)],
    [manager, "unknown auth 4"],
    [openRouterKey(), "ok 30d=0.23 0", outage],
    [openRouterKey({ limit_remaining: 0 }), "critical 30d=1 8", outage],
    [openRouterKey(NO_CAP), "unknown server 1", outage],
    [{ data: {} }, "unknown unexpected_reply 1"],
  ]);
  const resets = [];
  for (const limit_reset of ["daily", "weekly", "monthly"]) {
    await using box = vendors({ openrouter: openRouterKey({ limit_reset }) });
    const [account] =
      JSON.parse((await box.run("status --json")).stdout).accounts;
    resets.push(`${account.windows[0].name} ${account.windows[0].resets_at}`);
  }
  assertEquals(resets, [
    "1d 2026-04-23T00:00:00.000Z",
    "7d 2026-04-27T00:00:00.000Z",
    "30d 2026-05-01T00:00:00.000Z",
  ]);
});

Deno.test("every view shows the four, and the log keeps their credit", async () => {
  await using box = vendors(ALL);
  let text = "";
  for (
    const args of [
      "status --log",
      "line",
      "line --template {name}/{plan}/{balance}/{30d.left}",
      "status --format prometheus --account deepseek",
      "history --account deepseek",
      "doctor",
    ]
  ) {
    const { code, stdout, stderr } = await box.run(args);
    assertEquals([code, stderr], [0, ""], args);
    text += `$ ${args}\n${box.withShortPaths(stdout)}\n`;
  }
  assertOutput("vendors", text);
  assertFits((await box.run("status", terminal(40))).stdout, 40);
  assertRefused(await box.run("cost"), 3, /no ZenMux account/);
  assert(!JSON.stringify(box.storage).includes("SECRET"));

  const config = {
    accounts: [{ name: "d", provider: "deepseek", apiKey: KEY }],
  };
  const fetch = (url, init) => box.handler(new Request(url, init));
  assertEquals((await readStatus(config, { fetch })).accounts[0].credit, [
    { amount: 42.1, currency: "CNY" },
  ]);
});

Deno.test("line does not look healthy beside a limit that it cannot read", async () => {
  await using box = vendors({ glm: glmQuota(NOW, { type: "NEW_LIMIT" }) });
  assertMatch((await box.run("line")).stdout, /7d 12%.* · a limit has a form/);
});

Deno.test("a minimum balance applies only to its own currency", async () => {
  const before = [{ name: "z", api_key: "sk-mgmt-z" }];
  await using box = vendors({ deepseek: ALL.deepseek }, { before });
  const cases = [
    ["5,30CNY", 0, /^$/],
    ["5USD,¥50", 8, /^deepseek: balance 42.10 CNY \(min 50.00 CNY\)/],
    ["50,cny30", 8, /^z: balance \$9.00 \(min \$50.00\)[^\n]*\n$/],
    ["8", 1, /deepseek: .* credit is in CNY.*5USD,30CNY/],
    ["1,200CNY", 2, /ambiguous/],
    ["$5CNY", 2, /cannot be/],
  ];
  for (const [minimum, code, said] of cases) {
    const result = await box.run(`check --min-balance ${minimum}`);
    assertEquals(result.code, code, minimum);
    assertMatch(result.stdout + result.stderr, said);
  }
});

Deno.test("alerts follow credit as it falls, runs out and is topped up", async () => {
  let amount;
  await using box = vendors({
    deepseek: () => deepseekBalance({ CNY: amount }),
  });
  const told = [];
  for (amount of ["40", "9", "8", "0", "100"]) {
    box.now += HOUR;
    told.push((await box.run("alerts --min-balance 10CNY")).stdout.trim());
  }
  assertEquals(told, [
    "",
    "deepseek: the balance is down to 9.00 CNY",
    "",
    "deepseek: out of credit",
    "deepseek: OK again; the balance is back at 100.00 CNY; requests are served again",
  ]);
});

Deno.test("the hook watches the vendor that the agent calls, and pauses for its plan", async () => {
  const cases = [
    ["https://api.z.ai/api/anthropic", "", /paused.*glm: 5h at 96%/, 60],
    ["https://api.z.ai/api/anthropic", "--account z", /paused.*glm: 5h/, 60],
    ["https://api.minimax.io/anthropic", "", /paused.*minimax: 5h at 97%/, 60],
    ["https://api.deepseek.com/anthropic", "", /out of credit; 0.00 CNY/, 0],
    ["https://openrouter.ai/api", "--account glm", null, 0],
    ["https://zenmux.ai/api/anthropic", "", null, 0],
    ["https://gw.invalid", "", null, 0],
  ];
  for (const [url, args, said, end] of cases) {
    const isFull = () => minutes(box) < 60;
    await using box = vendors({
      glm: () =>
        isFull() ? glmQuota(NOW, { currentValue: 1920 }) : glmQuota(box.now),
      minimax: () =>
        isFull()
          ? minimaxQuota(NOW, { current_interval_remaining_percent: 3 })
          : minimaxQuota(box.now),
      deepseek: deepseekBalance({ CNY: "0" }),
    }, { before: [{ name: "z", api_key: "sk-mgmt-z" }] });
    Object.assign(box.env, { CLAUDECODE: "1", ANTHROPIC_BASE_URL: url });
    const answer = await hook(box, `--pause-at 5h=95 ${args}`);
    if (said) assertMatch(context(answer), said);
    else assertEquals(answer, null);
    assertEquals(minutes(box), end, url);
  }
});

Deno.test("a key goes only to its vendor's host, or to the base_url", async () => {
  const GLM_KEY = `${"0a".repeat(16)}.SECRETsecret1234`;
  const cases = [
    [{ provider: "glm" }, `https://api.z.ai${PATHS.glm}`],
    [
      { provider: "glm", base_url: "https://open.bigmodel.cn/api/anthropic" },
      `https://open.bigmodel.cn${PATHS.glm}`,
    ],
    [
      { provider: "minimax", base_url: "https://gw.invalid/mm/anthropic/" },
      `https://gw.invalid/mm${PATHS.minimax}`,
    ],
    [{ api_key: "sk-or-v1-SECRET" }, /give its account provider: openrouter/],
    [{ api_key: "sk-cp-SECRET" }, /give its account provider: minimax/],
    [{ api_key: GLM_KEY }, /give its account provider: glm/],
    [{ base_url: "https://api.deepseek.com" }, /provider: deepseek/],
    [{ provder: "deepseek" }, /"provder" is misspelled/],
    [{ provider: "glm", api_key: "sk-mgmt-SECRET" }, /ZenMux's, not GLM's/],
    [{ provider: "deepseek", api_key: "sk-or-SECRET" }, /provider: openrouter/],
    [{ provider: "deepseek", api_key: "sk-proj-SECRET" }, /OpenAI's/],
  ];
  for (const [fields, expected] of cases) {
    await using box = new Sandbox();
    box.config(
      JSON.stringify({ accounts: [{ name: "a", api_key: KEY, ...fields }] }),
    );
    box.env.ZENMUX_USAGE_BASE_URL = "https://zenmux.dev";
    if (fields.base_url) delete box.env.ZENMUX_USAGE_BASE_URL;
    const { code, stdout, stderr } = await box.run("status");
    const urls = box.requests.map(({ url }) => url.href);
    assert(!(stdout + stderr).includes("SECRET"));
    if (typeof expected === "string") assertEquals(urls, [expected]);
    else {
      assertEquals([code, urls], [4, []]);
      assertMatch(stdout, expected);
    }
  }
});

Deno.test("each host needs its own permission", async () => {
  await using box = vendors({ deepseek: ALL.deepseek });
  const { code, stdout } = await box.spawn("status", usualFlags());
  assertEquals(code, 1);
  assertMatch(stdout, /--allow-net=api.deepseek.com/);
});

Deno.test("a gateway's refusal for spent quota is critical, and a 403 names both causes", async () => {
  const cases = [
    [429, { code: "1308" }, 8, /quota spent/],
    [429, { code: "1310" }, 8, /quota spent/],
    [429, { code: "1316" }, 8, /quota spent/],
    [429, { code: 1317 }, 8, /quota spent/],
    [429, { code: "1302" }, 5, /Try again/],
    [429, { type: "exceeded_current_quota_error" }, 8, /quota spent/],
    [429, { type: "budget_exceeded" }, 8, /quota spent/],
    [400, { type: "budget_exceeded" }, 8, /quota spent/],
    [
      403,
      { message: "No" },
      4,
      /Either the quota is spent, or the key is refused/,
    ],
  ];
  for (const [status, error, code, said] of cases) {
    await using box = new Sandbox();
    box.config(`accounts:
    - {name: a, provider: anthropic, api_key: ${KEY}, base_url: "https://api.z.ai/api/anthropic"}`);
    box.handler = () => Response.json({ error }, { status });
    const result = await box.run("check");
    assertEquals(result.code, code);
    assertMatch(result.stdout + result.stderr, said);
    assertMatch(result.stderr, /warning: .*Write "provider: glm"/);
  }
});

Deno.test("doctor counts a limit of an unknown form as a problem", async () => {
  await using box = vendors({ glm: glmQuota(NOW, { type: "NEW_LIMIT" }) });
  const { code, stdout } = await box.run("doctor");
  assertMatch(stdout, /^!! +glm: .*do not know\n +The hook cannot watch/m);
  assertEquals(code, 1);
});
