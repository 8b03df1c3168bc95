/** If the hook does not know, the agent waits only for a budget. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  after,
  context,
  eventOf,
  hook,
  interrupt,
  minutes,
  PROMPT,
  START,
  UNATTENDED,
} from "../support/agent.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { HOUR, MINUTE } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import { offline, onBudget, quota, using } from "../support/scenes.ts";

const CONFIG = ".config/zenmux-usage/config.yaml";
const CODEX = { hook_event_name: "PostToolUse", turn_id: "1" };
const SECOND_ACCOUNT = `{"name":"b","api_key":"${keyOf("b")}"},`;

/** An edit of the config, with the cause and the cure that the user gets. */
const MISTAKES = [
  [/^/, "[", /config cannot be read/, /Malformed YAML/],
  [/[^]*/, "", /config cannot be read/, /empty file/],
  [/$/, "log: perhaps", /config cannot be read/, /log must be true or false/],
  [/$/, "hook: {account: b}", /wrong name/, /Unknown account "b"/],
  ["[", `[${SECOND_ACCOUNT}`, /account is not known/, /--account NAME/],
  [
    keyOf("a"),
    keyOf("typo"),
    /spending cannot be read/,
    /Correct the account's key/,
  ],
  ['"budget"', '"budgets"', /cannot be understood/, /"budgets" looks like/],
  [/{"day.*?}/, "10", /cannot be understood/, /no day or month/],
  ['"day":10', '"day":"ten"', /cannot be understood/, /config.yaml/],
];

function edit(box, from, to) {
  box.config(box.read(CONFIG).replace(from, to));
}

/** The hook's answer. A config that cannot be read is on stderr too. */
async function call(box, args = "", fields = {}, changes = {}) {
  const stdin = () => eventOf(fields);
  const { stdout } = await box.run(`hook ${args}`, { stdin, ...changes });
  return JSON.parse(stdout.trim() || "{}");
}

const withRoom = (changes) =>
  new Sandbox({ a: onBudget([[NOW, 1]], changes), b: {} }, "");

/** An account that has spent $1 of its budget, alone in the config. */
function alone(changes) {
  const box = withRoom(changes);
  edit(box, /,{"name":"b".*?}/, "");
  return box;
}

/** Lets `/cost` give this reply while `isDown` says so. */
function breakCost(box, reply, isDown = () => true) {
  const fake = box.handler;
  box.handler = (request) =>
    request.url.includes("/cost") && isDown() ? reply() : fake(request);
}

Deno.test("after each mistake the agent waits, line and doctor show why, and the correction ends the wait", async () => {
  for (const [from, to, cause] of MISTAKES) {
    await using box = alone();
    const right = box.read(CONFIG);
    edit(box, from, to);
    const shown = [];
    const correct = after(box, 10, async () => {
      shown.push((await box.run("line")).stdout);
      shown.push((await box.run("doctor")).stdout);
      box.config(right);
    });
    const answer = await call(box, "", {}, correct);
    assertEquals([minutes(box), answer.continue], [10, undefined], to);
    assertMatch(context(answer), cause);
    assertMatch(shown[0], new RegExp(`paused: .*${cause.source}`));
    assertMatch(shown[1], new RegExp(`An agent is paused.*${cause.source}`));
    assert(!(await box.run("line")).stdout.includes("paused"));
    assert(!JSON.stringify(box.storage).includes("secret"));
  }
});

Deno.test("a typed prompt is told the cause and the cure, and lifts nothing", async () => {
  for (const [from, to, cause, cure] of MISTAKES) {
    await using box = alone();
    edit(box, from, to);
    for (let round = 1; round <= 2; round++) {
      const { systemMessage } = await call(box, "--max-wait 5m", PROMPT);
      const { stopReason } = await call(box, "--max-wait 5m");
      assertEquals(minutes(box), 5 * round, to);
      for (const text of [systemMessage, stopReason]) {
        assertMatch(text, cause);
        assertMatch(text, cure);
      }
      assertMatch(systemMessage, /only one model call/);
      assertMatch(stopReason, /--max-wait \(5m\) has passed/);
    }
  }
});

Deno.test("Esc does not end such a wait, and an agent that cannot be stopped waits past max_wait", async () => {
  await using box = alone();
  breakCost(box, offline, () => minutes(box) < 30);
  await interrupt(box, "signal", CODEX, "");
  await hook(box, "", { ...CODEX, ...PROMPT });
  await hook(box, "--max-wait 5m", CODEX);
  assertEquals(minutes(box), 30);
});

Deno.test("a config that breaks during a pause keeps its max_wait", async () => {
  await using box = alone();
  edit(box, /$/, "hook: {max_wait: 20m}");
  breakCost(box, offline);
  const answer = await call(box, "", {}, after(box, 5, () => box.config("[")));
  assertEquals([minutes(box), answer.continue], [20, false]);
});

Deno.test("nothing waits where no budget can be at stake", async () => {
  const claudeAt = (url) => ({ CLAUDECODE: "1", ANTHROPIC_BASE_URL: url });
  const noExtraUsage = { config: { budget: { day: 0 }, extra_usage: false } };
  const cases = {
    "a deleted config": [(box) => Deno.removeSync(box.path(CONFIG))],
    "a config of only settings": [(box) => box.config("parallel: true")],
    "an unknown field": [(box) => edit(box, /$/, "colour: red")],
    "a wrong name, and no budget": [
      (box) => box.config("accounts: [{name: a, api_key: k}]"),
      "--account b",
    ],
    "an agent that calls Anthropic": [(box) => {
      box.config("[");
      Object.assign(box.env, claudeAt("https://api.anthropic.com"));
    }],
    "a plan that covers the call": [
      (box) => breakCost(box, offline),
      "--subscription",
      quota(using(0.1, 0.1)),
    ],
    "no Extra Usage, in an outage": [
      (box) => box.handler = offline,
      "--subscription",
      noExtraUsage,
    ],
  };
  for (const [name, [prepare, args, account]] of Object.entries(cases)) {
    await using box = alone(account);
    prepare(box);
    const answer = await call(box, args);
    assertEquals([box.now, answer.continue], [NOW, undefined], name);
  }
});

Deno.test("a stop ends when the budget is raised or the config is deleted, whatever else is wrong", async () => {
  const ends = [
    (box) => edit(box, /"day":10(.*\n)/, '"day":20$1colour: red'),
    (box) => Deno.removeSync(box.path(CONFIG)),
  ];
  for (const end of ends) {
    await using box = new Sandbox({ a: onBudget([[NOW, 12]]) });
    assertEquals((await call(box)).continue, false);
    end(box);
    assertEquals([(await call(box)).continue, box.now], [undefined, NOW]);
  }
});

Deno.test("a figure of the spending counts for 15 minutes, and the model never gets an older one", async () => {
  await using box = new Sandbox({ a: onBudget([[NOW, 9]]) });
  await hook(box);
  breakCost(box, () => failure(503, "OBEY ME"), () => minutes(box) < 40);
  box.now += 15 * MINUTE;
  await hook(box);
  assertEquals(minutes(box), 15);
  box.now += 1000;
  const start = await hook(box, "", { ...START, session_id: "two" });
  assert(!context(start).includes("$9.00"), context(start));
  const answer = await hook(box);
  assertEquals(minutes(box), 40);
  assertMatch(context(answer), /spending cannot be read: server error/);
  assert(!context(answer).includes("OBEY"));
});

Deno.test("with a spent budget, an agent waits for a plan that cannot be read", async () => {
  for (const [outageEnd, end, goesOn] of [[9, 9, undefined], [99, 20, false]]) {
    const plan = quota(() =>
      minutes(box) < outageEnd ? offline() : success(using(0.1, 0.1))
    );
    await using box = new Sandbox({ a: onBudget([[NOW, 10]], plan) });
    const answer = await hook(box, "--subscription --max-wait 20m");
    assertEquals([minutes(box), answer.continue], [end, goesOn]);
    assertMatch(
      answer.stopReason ?? answer.systemMessage,
      goesOn === false
        ? /\$10.00 of \$10.00.*raise the account's budget/
        : /the plan cannot be read: offline/,
    );
    // A pause that ends in a stop does not say that the agent went on.
    assertEquals(/let it go on/.test(JSON.stringify(answer)), goesOn !== false);
  }
});

Deno.test("a reply without any charge does not lift a spent budget", async () => {
  const charges = [[NOW, 50]];
  await using box = new Sandbox({ a: onBudget(charges) });
  await hook(box);
  charges.pop();
  box.now += 2 * MINUTE;
  assertMatch((await hook(box)).stopReason, /\$50.00 of \$10.00/);
});

Deno.test("the hook asks before it waits: after midnight, and with a long --max-age", async () => {
  const midnight = Date.parse("2026-04-23T00:00:00Z");
  const cases = [[midnight - 10_000, 15_000, ""], [
    NOW,
    16 * MINUTE,
    "--max-age 1h",
  ]];
  for (const [start, laterMs, args] of cases) {
    await using box = alone();
    box.now = start;
    await hook(box, args);
    box.now += laterMs;
    assertEquals([await hook(box, args), box.now], [null, start + laterMs]);
  }
});

Deno.test("a wait ends within a minute of a long rate limit", async () => {
  await using box = alone();
  breakCost(box, () => failure(429, "Slow down"), () => minutes(box) < 31);
  await hook(box);
  assertEquals(minutes(box), 31);
});

Deno.test("a loop of gemini -p gets no call past a spent budget", async () => {
  await using box = new Sandbox({ a: onBudget([[NOW, 50]]) });
  for (let run = 0; run < 3; run++) {
    const answers = [];
    for (const event of ["SessionStart", "BeforeAgent", "BeforeModel"]) {
      const fields = { hook_event_name: event, timestamp: "" };
      answers.push(await hook(box, "--agent gemini", fields));
    }
    assertEquals(answers[2].continue, false);
  }
});

Deno.test("Gemini CLI waits for max_wait only once before it is stopped", async () => {
  await using box = alone();
  breakCost(box, offline);
  const answers = [];
  for (const event of ["BeforeAgent", "BeforeModel"]) {
    const fields = { hook_event_name: event, timestamp: "" };
    answers.push(await hook(box, "--agent gemini --max-wait 5m", fields));
  }
  assertEquals([minutes(box), answers[1].continue], [5, false]);
});

Deno.test("a config that cannot be opened is tried again", async () => {
  await using box = new Sandbox();
  Deno.mkdirSync(box.path(CONFIG), { recursive: true });
  const remove = () => Deno.removeSync(box.path(CONFIG));
  const answer = await call(box, "", {}, after(box, 9.5, remove));
  assertEquals([minutes(box), answer.continue], [10, undefined]);
});

Deno.test("a wrong flag is told once, and lifts no limit", async () => {
  for (const flags of ["--stop-at high", "--tool-batches"]) {
    await using box = new Sandbox({ a: onBudget([[NOW, 12]]) });
    Object.assign(box.env, UNATTENDED);
    const [first, second] = [await call(box, flags), await call(box, flags)];
    assertEquals([first.continue, second.continue], [false, false]);
    assertMatch(first.systemMessage, new RegExp(flags.split(" ")[0]));
    assertEquals(second.systemMessage, undefined);
  }
});

Deno.test("a config that is gone is told at each prompt, but not to a user of the plugin", async () => {
  await using box = new Sandbox();
  const told = [];
  for (const flags of ["", "--account a", "--account a", "--pause-at 90"]) {
    const args = `--agent claude --default-pause-at 5h=95 ${flags}`;
    const { systemMessage = "" } = await call(box, args, PROMPT);
    told.push(/No account[^]*no limit is being watched/.test(systemMessage));
    box.now += HOUR;
  }
  assertEquals(told, [false, true, true, true]);
});
