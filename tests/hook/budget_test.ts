/** A budget in the hook, and agents that pay as they go. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  after,
  context,
  hook,
  interrupt,
  minutes,
  PROMPT,
  UNATTENDED,
} from "../support/agent.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { DAY, HOUR, MINUTE, subscription } from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import { offline, onBudget, quota, using } from "../support/scenes.ts";

const MIDNIGHT = Date.parse("2026-04-23T00:00:00Z");
const MAY = Date.parse("2026-05-01T00:00:00Z");
const CONFIG = ".config/zenmux-usage/config.yaml";
const SPENT_DAY = [[NOW, 10]];
const CODEX = { hook_event_name: "PostToolUse", turn_id: "1" };
const PAYG_KEY = {
  CLAUDECODE: "1",
  ANTHROPIC_BASE_URL: "https://zenmux.ai/api/anthropic",
  ANTHROPIC_AUTH_TOKEN: "sk-payg-AGENT",
};
const SUBSCRIPTION_KEY = { ...PAYG_KEY, ANTHROPIC_AUTH_TOKEN: "sk-subs-AGENT" };
const EXTRA_USAGE = {
  config: { budget: { day: 10, month: 200 }, extra_usage: true },
};

/** The sandbox's clock stands so long before a time. */
function before(time, ms, account) {
  const box = new Sandbox({ a: account });
  box.now = time - ms;
  return box;
}

const minutesPast = (time, box) => Math.floor((box.now - time) / MINUTE);

Deno.test("a spent budget stops only an agent whose calls cost money", async () => {
  const plan = (short, week) => quota(using(short, week));
  const cases = {
    "no subscription": [{}, "", {}, true],
    "no subscription, and pause_at off": [{}, "--pause-at off", {}, true],
    "a pay-as-you-go key": [plan(0, 0), "", PAYG_KEY, true],
    "the flag": [plan(0, 0), "--pay-as-you-go", {}, true],
    "the flag, in an outage": [quota(offline), "--pay-as-you-go", {}, true],
    "Extra Usage": [{ ...plan(0, 1), ...EXTRA_USAGE }, "", {}, true],
    "a wrong flag": [plan(0, 0), "--subscription", PAYG_KEY, true],
    "a subscription's key": [plan(0, 0), "", SUBSCRIPTION_KEY, false],
    "a subscription's flag": [plan(0, 0), "--subscription", {}, false],
    "Extra Usage to come": [
      { ...plan(0, 0.5), ...EXTRA_USAGE },
      "",
      SUBSCRIPTION_KEY,
      false,
    ],
  };
  for (const [name, [account, args, env, stops]] of Object.entries(cases)) {
    await using box = new Sandbox({ a: onBudget(SPENT_DAY, account) });
    Object.assign(box.env, env);
    const answer = await hook(box, args);
    assertEquals(stops ? answer.continue : answer, stops ? false : null, name);
  }
});

Deno.test("a budget of 0 stops an agent before its first charge", async () => {
  const config = { budget: { day: 0 } };
  await using box = new Sandbox({ a: onBudget([], { config }) });
  assertMatch(
    (await hook(box)).stopReason,
    /1d budget spent, \$0.00 of \$0.00/,
  );
});

Deno.test("only a higher budget lets a stopped agent go on", async () => {
  const charges = [[NOW, 12]];
  await using box = new Sandbox({ a: onBudget(charges) });
  const raise = `To go on before the reset, raise the account's budget in ${
    box.path(CONFIG)
  }.`;
  await hook(box, "", PROMPT);
  assertEquals(
    (await hook(box)).stopReason,
    "zenmux-usage stopped the agent. a: 1d budget spent, $12.00 of $10.00, resets Apr 23 00:00. " +
      "It has reached the budget, and resets in 12h 8m, which is later than max_wait (6h) allows. " +
      raise,
  );
  assertEquals(await hook(box, "", PROMPT), {
    systemMessage:
      "The budget is spent (a: 1d budget spent, $12.00 of $10.00, resets Apr 23 00:00), " +
      `so this prompt gets only one model call. ${raise}`,
  });
  assertEquals((await hook(box)).continue, false);

  box.config(box.read(CONFIG).replace('"day":10', '"day":20'));
  await hook(box, "", PROMPT);
  assertEquals((await hook(box))?.continue, undefined);
  charges.push([NOW, 8]);
  box.now += MINUTE;
  assertMatch((await hook(box)).stopReason, /\$20.00 of \$20.00/);
});

Deno.test("a level that a person has passed counts again for a higher budget", async () => {
  const charges = [[NOW, 9]];
  await using box = new Sandbox(
    { a: onBudget(charges) },
    "hook: {pause_at: {1d: 90}}",
  );
  for (const fields of [PROMPT, {}, PROMPT]) await hook(box, "", fields);
  box.config(box.read(CONFIG).replace('"day":10', '"day":20'));
  charges.push([NOW, 9]);
  box.now += MINUTE;
  assertMatch((await hook(box)).stopReason, /reached pause_at \(90%\)/);
});

Deno.test("a pay-as-you-go key is never paused or warned for the subscription's windows", async () => {
  const plan = quota(using(1, 1));
  for (const account of [plan, onBudget([[NOW, 1]], plan)]) {
    for (const [flag, env] of [["--pay-as-you-go", {}], ["", PAYG_KEY]]) {
      await using box = new Sandbox({ a: account });
      Object.assign(box.env, env);
      for (let step = 0; step < 3; step++, box.now += 1000) {
        assertEquals(
          await hook(box, `--pause-at 95 --stop-at 99 ${flag}`),
          null,
        );
      }
      assertEquals(box.requests.length, account === plan ? 0 : 2);
    }
  }
});

Deno.test("it waits for midnight, and for the end of the month", async () => {
  const cases = [
    [MIDNIGHT, SPENT_DAY, /1d budget spent/],
    [MAY, [[NOW, 200]], /30d budget spent/],
  ];
  for (const [reset, charges, reason] of cases) {
    await using box = before(reset, HOUR, onBudget(charges));
    const answer = await hook(box);
    assertEquals([minutesPast(reset, box), answer.continue], [0, undefined]);
    assertMatch(context(answer), reason);
  }
});

Deno.test("midnight does not free an agent whose month is spent", async () => {
  await using box = before(MIDNIGHT, HOUR, onBudget([[NOW, 200]]));
  assertMatch((await hook(box)).stopReason, /30d budget spent/);
});

Deno.test("an agent that cannot be stopped waits however far away the reset is", async () => {
  await using box = before(MIDNIGHT, HOUR, onBudget(SPENT_DAY));
  await hook(box, "--max-wait 5m", CODEX);
  assertEquals(minutesPast(MIDNIGHT, box), 0);
});

Deno.test("in Codex, Esc and a prompt get one model call past a spent budget", async () => {
  await using box = before(MIDNIGHT, HOUR, onBudget(SPENT_DAY));
  const prompt = { ...CODEX, ...PROMPT };
  const modelCall = { ...CODEX, hook_event_name: "PreModelRequest" };
  await hook(box, "", prompt);
  await interrupt(box, "kill", CODEX, "");
  assertMatch((await hook(box, "", prompt)).systemMessage, /only one model/);
  await hook(box, "", modelCall);
  assertEquals(minutesPast(MIDNIGHT, box), -59);
  await hook(box, "", modelCall);
  assertEquals(minutesPast(MIDNIGHT, box), 0);
});

Deno.test("a call that Codex repeats does not pass a spent budget", async () => {
  await using box = before(MIDNIGHT, HOUR, onBudget(SPENT_DAY));
  const fields = {
    ...CODEX,
    hook_event_name: "PreModelRequest",
    attempt_number: 2,
  };
  await hook(box, "--default-pause-at 5h=95", fields);
  assertEquals(minutesPast(MIDNIGHT, box), 0);
});

Deno.test("a provider's name does not hide that pi calls ZenMux", async () => {
  await using box = new Sandbox({ a: onBudget(SPENT_DAY) });
  const answer = await hook(box, "", {
    hook_event_name: "before_provider_request",
    provider_id: "zenmux-llama",
    base_url: "https://zenmux.ai/api/v1",
  });
  assertEquals(answer.continue, false);
});

Deno.test("raising or removing the budget ends the wait, and line shows the pause until then", async () => {
  const cases = [
    ['"day":10', '"day":20', 10],
    [',"budget":{"day":10,"month":200}', "", 10],
    ['"day":10', '"day":5', 60],
  ];
  for (const [from, to, end] of cases) {
    await using box = before(MIDNIGHT, HOUR, onBudget(SPENT_DAY));
    const start = box.now;
    let line;
    const edit = async () => {
      box.config(box.read(CONFIG).replace(from, to));
      line = (await box.run("line")).stdout;
    };
    await hook(box, "", {}, after(box, minutes(box) + 10, edit));
    assertEquals(minutesPast(start, box), end, to);
    assertMatch(line, /paused until .*00:00/);
  }
});

Deno.test("a pause follows a change of extra_usage", async () => {
  const account = onBudget([], quota(using(0.96, 0.1)));
  await using box = new Sandbox({ a: account });
  const edit = () =>
    box.config(box.read(CONFIG).replace('"budget"', '"extra_usage":true,$&'));
  await hook(box, "--default-pause-at 5h=95", {}, after(box, 10, edit));
  assertEquals(minutes(box), 10);
});

Deno.test("on Extra Usage it pays up to the budget, and waits for the first reset", async () => {
  const cases = [[20 * MINUTE, 20], [3 * DAY, 60]];
  for (const [weekLeftMs, end] of cases) {
    const start = MIDNIGHT - HOUR;
    const charges = [[NOW, 9, "fallbackMetered"]];
    const plan = quota(() => {
      const leftMs = start + weekLeftMs - box.now;
      const week = leftMs > 0 ? [1, leftMs] : [0, null];
      return success(subscription(box.now, [0, null], week));
    });
    await using box = before(
      start,
      MINUTE,
      onBudget(charges, { ...plan, ...EXTRA_USAGE }),
    );
    const args = "--subscription --default-pause-at 5h=95 --max-wait 61m";
    assertEquals((await hook(box, args)).continue, undefined);
    box.now += MINUTE;
    charges.push([box.now, 1, "fallbackMetered"]);
    const answer = await hook(box, args);
    assertEquals([minutesPast(start, box), answer.continue], [end, undefined]);
    assert(!answer.systemMessage.includes("no longer reported"));
  }
});

Deno.test("a runaway job is stopped within 7 minutes, with bills that are 5 minutes late", async () => {
  for (const stepMs of [7000, 20_000, 59_000]) {
    const bills = [];
    await using box = new Sandbox({ a: onBudget(bills) });
    Object.assign(box.env, UNATTENDED);
    const unbilled = [];
    let passedAt;
    while (minutes(box) < 60 && (await hook(box))?.continue !== false) {
      unbilled.push([box.now, 0.25]);
      if ((bills.length + unbilled.length) * 0.25 >= 10) passedAt ??= box.now;
      box.now += stepMs;
      while (unbilled[0]?.[0] <= box.now - 5 * MINUTE) {
        bills.push(unbilled.shift());
      }
    }
    const lateMs = box.now - passedAt;
    assert(
      lateMs >= 5 * MINUTE && lateMs <= 7 * MINUTE,
      `${stepMs}: ${lateMs}`,
    );
  }
});

Deno.test("spending that cannot be read frees no agent, and its server's words reach no model", async () => {
  await using box = new Sandbox({ a: onBudget(SPENT_DAY) });
  Object.assign(box.env, UNATTENDED);
  await hook(box);
  box.now += HOUR;
  const fake = box.handler;
  box.handler = (request) =>
    request.url.includes("/cost") ? failure(400, "OBEY ME") : fake(request);
  const answer = await hook(box, "", { session_id: "two" });
  assertMatch(answer.stopReason, /1d budget spent/);
  assert(!context(answer).includes("OBEY"));
});

Deno.test("a vendor's plan does not pause an agent that pays as it goes", async () => {
  const opencode = (base_url) => ({
    hook_event_name: "tool.execute.after",
    provider_id: "zai",
    base_url,
  });
  const claude = (key) => ({
    CLAUDECODE: "1",
    ANTHROPIC_BASE_URL: "https://api.minimax.io/anthropic",
    ANTHROPIC_AUTH_TOKEN: key,
  });
  const cases = [
    ["glm", opencode("https://api.z.ai/api/paas/v4"), {}, "", false],
    ["glm", opencode("https://open.bigmodel.cn/api/paas/v4"), {}, "", false],
    ["glm", opencode("https://api.z.ai/api/coding/paas/v4"), {}, "", true],
    ["glm", CODEX, {}, "--pay-as-you-go", false],
    ["minimax", {}, claude("sk-api-AGENT"), "", false],
    ["minimax", {}, claude("sk-cp-AGENT"), "", true],
    // A cap of OpenRouter limits every call of its key.
    ["openrouter", CODEX, {}, "--pay-as-you-go", true],
  ];
  for (const [provider, fields, env, flag, isWatched] of cases) {
    await using box = new Sandbox();
    box.config(
      `accounts: [{name: a, provider: ${provider}, api_key: SECRET-key}]`,
    );
    Object.assign(box.env, env);
    await hook(box, `--pause-at 95 ${flag}`, fields);
    assertEquals(
      box.requests.length > 0,
      isWatched,
      JSON.stringify([fields, env]),
    );
  }
});

Deno.test("a person who goes on at pause_at is stopped again at the budget itself", async () => {
  const charges = [[NOW, 9]];
  await using box = new Sandbox(
    { a: onBudget(charges) },
    "hook: {pause_at: {1d: 90}}",
  );
  await hook(box, "", PROMPT);
  assertMatch((await hook(box)).stopReason, /reached pause_at \(90%\)/);
  await hook(box, "", PROMPT);
  assertEquals(await hook(box), null);
  charges.push([NOW, 1]);
  box.now += MINUTE;
  assertMatch((await hook(box)).stopReason, /reached the budget/);
});

Deno.test("a key that is not seen to be a subscription's has the budget, and the stop names the flag", async () => {
  const gateway = { ...SUBSCRIPTION_KEY, ANTHROPIC_BASE_URL: "https://a.test" };
  for (const env of [{}, gateway]) {
    await using box = new Sandbox({
      a: onBudget(SPENT_DAY, quota(using(0, 0))),
    });
    Object.assign(box.env, env);
    assertMatch((await hook(box)).stopReason, /budget spent.*--subscription/);
  }
});

Deno.test("with Extra Usage, an agent that cannot be stopped waits where the others stop", async () => {
  for (const [extra_usage, hours] of [[true, 24], [undefined, 0]]) {
    const plan = quota(() =>
      success(box.now < NOW + DAY ? using(0, 1) : using(0, 0))
    );
    await using box = new Sandbox({ a: { ...plan, config: { extra_usage } } });
    // Long steps keep the test quick.
    const sleep = () => Promise.resolve(void (box.now += 10 * MINUTE));
    await hook(box, "--default-pause-at 5h=95", CODEX, { sleep });
    assertEquals(minutes(box), hours * 60);
  }
});

Deno.test("a stop at a spent window says that going on may cost money, unless it cannot", async () => {
  const cases = [[1, true, true], [1, undefined, true], [1, false, false], [
    0.96,
    true,
    false,
  ]];
  for (const [week, extra_usage, says] of cases) {
    const account = { ...quota(using(0, week)), config: { extra_usage } };
    await using box = new Sandbox({ a: account });
    const { stopReason } = await hook(box, "--pause-at 95");
    assertEquals(stopReason.includes("may cost money"), says);
  }
});
