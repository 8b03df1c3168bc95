/**
 * The hook's answer in every state of the plan and of the budget, for each form
 * of the limits, each kind of agent and key, and all that can be unknown.
 */
import { assertEquals } from "@std/assert";
import { eventOf, UNATTENDED } from "../support/agent.ts";
import { failure, fakeZenMux, success } from "../support/fake_zenmux.ts";
import { ledgerOf } from "../support/ledger.ts";
import { DAY, HOUR, subscription } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import {
  KEY_FLAGS,
  limitsReached,
  mayCostMoney,
  SECTIONS,
  useOfBudget,
} from "./rules.ts";

/** The 5h window resets in an hour. The week and the budget are too far. */
const PLANS = {
  room: { "5h": 10, "7d": 10 },
  "5h at 96%": { "5h": 96, "7d": 10 },
  "5h spent": { "5h": 100, "7d": 10 },
  "week spent": { "5h": 10, "7d": 100 },
  none: {},
  unreadable: {},
};

/** What was spent today, and the budget for a day. */
const BUDGETS = {
  none: null,
  room: [1, 10],
  "at 92%": [9.2, 10],
  spent: [25, 10],
  zero: [0, 0],
  unreadable: [null, 10],
};

const AGENTS = {
  "Claude Code": { event: "PostToolBatch", canStop: true },
  "Claude Code in a program": {
    event: "UserPromptSubmit",
    env: UNATTENDED,
    canStop: true,
  },
  "pi with nobody there": {
    event: "before_provider_request",
    fields: { is_unattended: true },
    canStop: true,
  },
  "Gemini CLI": { event: "BeforeModel", canStop: true },
  Codex: { event: "PreModelRequest", fields: { turn_id: "1" }, canStop: false },
};

/** What the hook cannot know because of the config, or of its storage. */
const FAULTS = {
  none: (config) => config,
  "no storage": (config) => config,
  "a broken config": (config) => `[${config}`,
  "a misspelled budget": (config) => config.replace('"budget"', '"budgets"'),
  "a second account": (config) =>
    config.replace("[", `[{"name":"b","api_key":"${keyOf("b")}"},`),
};

function expectedAnswer(one) {
  const { canStop } = AGENTS[one.agent];
  const uses = one.key === "pay as you go" ? {} : PLANS[one.plan];
  const hasBudget = one.budget !== "none";
  const isAtStake = hasBudget && mayCostMoney({ ...one, uses });
  if (one.fault === "a broken config") return "wait";
  if (one.fault === "a second account") return isAtStake ? "wait" : "go on";

  const isUnderstood = hasBudget && one.fault !== "a misspelled budget";
  const budgetUse = isUnderstood
    ? useOfBudget(...BUDGETS[one.budget])
    : undefined;
  const { pause, stop } = limitsReached(
    { ...one, uses, hasBudget: isUnderstood, budgetUse, canStop },
  );
  // A budget stops limiting a subscription's key when a spent window resets.
  const waitsForBudget = one.key === "subscription" && uses["5h"] === 100;
  const isPlanUnread = one.plan === "unreadable" && one.key !== "pay as you go";
  const awaited = pause.filter((window) =>
    window === "5h" || window === "1d" && waitsForBudget
  );
  const tooFar = [...pause, ...stop].filter((one) => !awaited.includes(one));
  if (tooFar.length > 0 && canStop) return isPlanUnread ? "wait" : "stop";
  // An agent that cannot be stopped waits wherever going on costs money.
  const wouldPay = one.extraUsage || isAtStake && budgetUse >= 100;
  if (awaited.length > 0 || tooFar.length > 0 && wouldPay) return "wait";
  return isAtStake && budgetUse === undefined ? "wait" : "go on";
}

function serverOf({ plan, budget }) {
  const { "5h": short, "7d": week } = PLANS[plan];
  const reply = plan === "none"
    ? null
    : subscription(NOW, [short / 100, HOUR], [week / 100, 3 * DAY]);
  const down = () => failure(503, "Down");
  const account = {
    "subscription/detail": plan === "unreadable" ? down : () => success(reply),
    ledger: ledgerOf([[NOW, BUDGETS[budget]?.[0] ?? 0]]),
    ...budget === "unreadable" && { cost: down },
  };
  return fakeZenMux({ [keyOf("a")]: account, [keyOf("b")]: {} }, () => NOW);
}

async function answerOf(box, one) {
  const { event, fields, env } = AGENTS[one.agent];
  const stop = Promise.withResolvers();
  let hasWaited = false;
  const { stdout, stderr } = await box.run(
    `hook --default-pause-at 5h=95 ${KEY_FLAGS[one.key]}`,
    {
      env: (name) => env?.[name] ?? box.env[name],
      stdin: () => eventOf({ hook_event_name: event, ...fields }),
      storage: () => one.fault === "no storage" ? undefined : box.storage,
      stopRequest: () => stop.promise,
      sleep() {
        hasWaited = true;
        stop.resolve();
        return new Promise(() => {});
      },
    },
  );
  assertEquals(stderr, "");
  if (hasWaited) return "wait";
  return stdout.includes('"continue":false') ? "stop" : "go on";
}

function* combinations(choices) {
  const [first, ...others] = Object.entries(choices);
  if (!first) return yield {};
  for (const rest of combinations(Object.fromEntries(others))) {
    for (const value of first[1]) yield { [first[0]]: value, ...rest };
  }
}

/** Gives the combinations for which the hook's answer is wrong. */
async function wrongAnswers(choices) {
  await using box = new Sandbox();
  const wrong = [];
  const configs = combinations({
    budget: Object.keys(BUDGETS),
    extraUsage: [undefined, true, false],
    section: choices.section,
    fault: choices.fault,
  });
  for (const config of configs) {
    const day = BUDGETS[config.budget]?.[1];
    const account = {
      name: "a",
      api_key: keyOf("a"),
      extra_usage: config.extraUsage,
      budget: day === undefined ? undefined : { day },
    };
    const text = JSON.stringify({ accounts: [account], hook: config.section });
    box.config(FAULTS[config.fault](text));
    const calls = combinations({
      plan: Object.keys(PLANS),
      key: Object.keys(KEY_FLAGS),
      agent: choices.agent,
    });
    for (const call of calls) {
      const one = { ...config, ...call };
      // Each combination starts with an empty storage.
      box.storage = box.copyOfStorage(/^$/);
      box.handler = serverOf(one);
      const answer = await answerOf(box, one);
      const expected = expectedAnswer(one);
      if (answer !== expected) wrong.push({ ...one, answer, expected });
    }
  }
  return wrong;
}

Deno.test("every combination of plan, budget, key and limits gets the right answer", async () => {
  const agent = ["Claude Code", "Codex"];
  const wrong = await wrongAnswers({
    agent,
    section: SECTIONS,
    fault: ["none"],
  });
  assertEquals(wrong.slice(0, 5), []);
});

Deno.test("so does every agent, with each fault of the config or the storage", async () => {
  const wrong = await wrongAnswers({
    agent: Object.keys(AGENTS),
    section: [{}],
    fault: Object.keys(FAULTS),
  });
  assertEquals(wrong.slice(0, 5), []);
});
