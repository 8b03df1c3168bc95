/** Prompts, tools, Esc, bills, resets, outages and edits, in random order. */
import { assert } from "@std/assert";
import { eventOf } from "../support/agent.ts";
import { seeded } from "../support/checks.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { ledgerOf } from "../support/ledger.ts";
import { DAY, HOUR, MINUTE, subscription } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import {
  KEY_FLAGS,
  limitsReached,
  mayCostMoney,
  SECTIONS,
  useOfBudget,
} from "./rules.ts";

const AGENTS = [
  { tool: "PostToolBatch", prompt: "UserPromptSubmit", canStop: true },
  { tool: "PostToolUse", prompt: "UserPromptSubmit", fields: { turn_id: "1" } },
];

const MISTAKES = {
  syntax: (text) => `[${text}`,
  key: (text) => text.replace("secret", "typo"),
  budget: (text) => text.replace('"budget"', '"budgets"'),
  "second account": (text) =>
    text.replace("[", `[{"name":"b","api_key":"${keyOf("b")}"},`),
};

/** The truth about an account and its config, and one agent that uses them. */
class World {
  planUses = { "5h": 0, "7d": 0 };
  resets = { "5h": NOW + 5 * HOUR, "7d": NOW + 6 * DAY };
  charges = [];
  config = { section: {}, day: 10 };
  isDown = { plan: false, spending: false, storage: false };
  /** The name of the config's mistake, if it has one. */
  mistake = null;
  /** When a request for the spending last worked. */
  spendingReadAt = -Infinity;
  /** The windows that a person has let the agent pass. */
  passed = new Set();
  /** The windows that the next prompt may let it pass. */
  mayPass = [];
  log = [];

  constructor(seed) {
    this.random = seeded(seed * 7919);
    this.agent = AGENTS[seed % AGENTS.length];
    this.key = Object.keys(KEY_FLAGS)[seed % 3];
    const window = (name) => [
      this.planUses[name] / 100,
      this.resets[name] - this.box.now,
    ];
    this.box = new Sandbox({
      a: {
        "subscription/detail": () =>
          success(subscription(this.box.now, window("5h"), window("7d"))),
        ledger: ledgerOf(this.charges),
      },
      b: {},
    });
    const { handler } = this.box;
    this.box.handler = async (request) => {
      const subject = request.url.includes("/cost") ? "spending" : "plan";
      if (this.isDown[subject]) return failure(503, "Down");
      const reply = await handler(request);
      if (subject === "spending" && reply.ok) {
        this.spendingReadAt = this.box.now;
      }
      return reply;
    };
    this.writeConfig();
  }

  /** The facts that the rules take. `uses` is what the agent spends. */
  get facts() {
    const midnight = this.box.now - this.box.now % DAY;
    const spent = this.charges.filter(([at]) => at >= midnight)
      .reduce((sum, [, usd]) => sum + usd, 0);
    return {
      ...this.config,
      ...this.agent,
      key: this.key,
      uses: this.key === "pay as you go" ? {} : this.planUses,
      hasBudget: this.config.day !== undefined,
      budgetUse: useOfBudget(spent, this.config.day),
    };
  }

  /** The windows that are truly at a limit that applies. */
  get reached() {
    const { pause, stop } = limitsReached(this.facts);
    return [...pause, ...stop];
  }

  get isAllKnown() {
    return !this.mistake && !this.isDown.plan && !this.isDown.spending;
  }

  /** Whether a budget is at stake, as far as the hook can tell. */
  get isAtStake() {
    if (this.mistake === "syntax") return true;
    const isPlanKnown = !this.isDown.plan && this.mistake !== "key";
    const uses = isPlanKnown ? this.facts.uses : {};
    return this.facts.hasBudget && mayCostMoney({ ...this.facts, uses });
  }

  get isSpendingKnown() {
    return !this.mistake && this.box.now - this.spendingReadAt <= 15 * MINUTE;
  }

  writeConfig() {
    const { day, extraUsage, section } = this.config;
    const budget = day === undefined ? undefined : { day };
    const account = { name: "a", api_key: keyOf("a"), budget };
    const accounts = [{ ...account, extra_usage: extraUsage }];
    const text = JSON.stringify({ accounts, hook: section });
    const written = MISTAKES[this.mistake]?.(text) ?? text;
    if (written === text) this.mistake = null;
    this.box.config(written);
  }

  passTime(ms) {
    this.box.now += ms;
    for (const [name, lengthMs] of [["5h", 5 * HOUR], ["7d", 7 * DAY]]) {
      if (this.box.now < this.resets[name]) continue;
      this.resets[name] = this.box.now + lengthMs;
      this.planUses[name] = 0;
      this.passed.delete(name);
    }
  }

  /** Something happens that is not a call of the hook. */
  change() {
    const { pick } = this.random;
    const changes = {
      use: () => {
        const name = pick(["5h", "5h", "7d"]);
        const used = pick([50, 92, 96, 100]);
        this.planUses[name] = Math.max(this.planUses[name], used);
      },
      bill: () => this.charges.push([this.box.now, pick([4, 9.2, 12])]),
      outage: () => {
        const what = pick(Object.keys(this.isDown));
        this.isDown[what] = !this.isDown[what];
      },
      recovery: () => {
        this.isDown = { plan: false, spending: false, storage: false };
      },
      edit: () => {
        const field = pick([
          { section: pick(SECTIONS) },
          { day: pick([undefined, undefined, 0, 10, 20, 100]) },
          { extraUsage: pick([undefined, true, false]) },
        ]);
        Object.assign(this.config, field);
        this.mistake = null;
        this.writeConfig();
      },
      mistake: () => {
        this.mistake = pick(Object.keys(MISTAKES));
        this.writeConfig();
      },
    };
    const often = ["use", "use", "bill", "edit", "edit", "outage"];
    const name = pick([...often, ...Object.keys(changes)]);
    changes[name]();
    this.log.push(name);
  }

  /**
   * Gives what the hook did. During a pause one more thing happens, and some
   * minutes later the user presses Esc.
   */
  async call(event) {
    const escape = Promise.withResolvers();
    const startedAt = this.box.now;
    let hasChanged = false;
    let isWaiting = false;
    const flags = `--default-pause-at 5h=95 ${KEY_FLAGS[this.key]}`;
    const { stdout } = await this.box.run(`hook ${flags}`, {
      stdin: () => eventOf({ hook_event_name: event, ...this.agent.fields }),
      stopRequest: () => escape.promise,
      storage: () => this.isDown.storage ? undefined : this.box.storage,
      sleep: (ms) => {
        if (!hasChanged) this.change();
        hasChanged = true;
        this.passTime(Math.max(ms, 20_000));
        isWaiting = this.box.now - startedAt > 4 * MINUTE;
        if (!isWaiting) return Promise.resolve();
        escape.resolve();
        return new Promise(() => {});
      },
    });
    if (isWaiting) return "wait";
    return stdout.includes('"continue":false') ? "stop" : "go on";
  }

  async tool() {
    const answer = await this.call(this.agent.tool);
    this.log.push(`tool: ${answer}`);
    const about = JSON.stringify({ ...this, box: null, now: this.box.now });
    const { reached, isAtStake, isAllKnown, facts } = this;
    if (answer === "go on") {
      assert(!isAtStake || this.isSpendingKnown, about);
      const holds = (name) =>
        name === "1d" && facts.budgetUse >= 100 ||
        !this.passed.has(name) &&
          (facts.canStop || facts.extraUsage || name === "5h");
      assert(!isAllKnown || !reached.some(holds), about);
    } else {
      // Only a budget makes an agent wait for what is not known.
      const withoutBudget = limitsReached({ ...facts, hasBudget: false });
      const isAtLimit = reached.length > 0 ||
        this.mistake === "budget" &&
          withoutBudget.pause.length + withoutBudget.stop.length > 0;
      assert(isAtLimit || isAtStake && !isAllKnown, about);
      this.mayPass = ["5h", "7d", "1d"]
        .filter((name) => !isAllKnown || reached.includes(name));
    }
    return answer;
  }

  async prompt() {
    const answer = await this.call(this.agent.prompt);
    this.log.push(`prompt: ${answer}`);
    assert(answer === "go on", "A typed prompt gets its model call");
    for (const name of this.mayPass) this.passed.add(name);
  }
}

Deno.test("no untyped call passes a limit or a budget that is not known, and none waits without one", async () => {
  const counts = { "go on": 0, wait: 0, stop: 0 };
  for (let seed = 1; seed <= 60; seed++) {
    const world = new World(seed);
    await using _box = world.box;
    const { int, pick } = world.random;
    await world.prompt();
    for (let step = 0; step < 40; step++) {
      // Spending is asked for only once a minute.
      world.passTime(int(8) ? 2 * MINUTE : pick([0.25, 3, 6]) * HOUR);
      const kind = int(10);
      if (kind < 4) world.change();
      else if (kind < 5) await world.prompt();
      else counts[await world.tool()]++;
    }
  }
  assert(Object.values(counts).every((count) => count > 30));
});
