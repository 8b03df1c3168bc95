/** A budget that is spent, or of which the hook does not know enough. */
import { assert, assertEquals } from "@std/assert";
import { CONFIG_FILE, type Fixture } from "./fixture.ts";
import type { QuotaPlan } from "./quota.ts";
import {
  assertFinished,
  assertFirstCallHas,
  assertWaitsAfter,
  countPerCall,
  LOW,
  type Scenario,
} from "./scenario.ts";
import { sleep, until } from "./terminal.ts";

const SPENT_BUDGET: QuotaPlan = { ...LOW, chargedUsd: 10 };

/** Gemini CLI waits where it can be stopped, and hears of it one call later. */
function assertToldOfWait({ name, calls }: Fixture, words: string): void {
  const counts = name === "gemini" ? [0, 1, 1] : [1, 1, 1];
  assertEquals(countPerCall(calls, words), counts);
}

export const BUDGETS: Scenario[] = [{
  title: "is stopped by a spent budget, and again after it is raised",
  quota: SPENT_BUDGET,
  script: () => ({ main: Array(20).fill(["sleep 6"]) }),
  agents: ["claude"],
  async run(fixture) {
    const { calls, charges } = fixture;
    const hook = { max_wait: "1 second" };
    fixture.writeConfig(hook, { day: 10 });
    await fixture.installHook();
    const terminal = await fixture.typeJob();
    await terminal.shows(/stopped the agent[^]*raise\s+the\s+account's/);
    await terminal.type("Go on.");
    await terminal.shows(/only\s+one\s+model\s+call/);
    await sleep(8000);
    await assertWaitsAfter(fixture, 2);

    fixture.writeConfig(hook, { day: 20 });
    await terminal.type("Go on.");
    await until(() => calls.length >= 4, "The raised budget did not count");
    charges.push([Date.now(), 10]);
    await terminal.shows(/\$20.00\s+of\s+\$20.00/);
    await sleep(8000);
    await assertWaitsAfter(fixture, calls.length);
    assert(calls.every(({ reply }) => reply && "tools" in reply), "It ran on");
  },
}, {
  title: "gets no call past a spent budget in a loop of runs",
  isBasic: true,
  quota: SPENT_BUDGET,
  appliesTo: (agent) => agent.canStop,
  async run(fixture) {
    const { args, continueArgs } = fixture.agent;
    fixture.writeConfig({ max_wait: "1 second" }, { day: 10 });
    await fixture.installHook();
    for (const run of [args, args, continueArgs, continueArgs]) {
      await fixture.runJob(run);
    }
    assertEquals(fixture.calls.length, 0, "The agent went on");
    const { incidents } = await fixture.doctor();
    assert(incidents.some(({ kind }) => kind === "stop"), "It was not stopped");
    fixture.writeConfig({}, { day: 20 });
    await fixture.runJob();
    assertFinished(fixture);
  },
}, {
  title: "waits for as long as the spending of a budget cannot be read",
  quota: { ...LOW, chargedUsd: 1 },
  async run(fixture) {
    fixture.writeConfig({}, { day: 10 });
    await fixture.installHook();
    fixture.isSpendingDown = true;
    const job = fixture.runJob();
    await until(() => fixture.quota.readings > 0, "The hook never ran");
    await assertWaitsAfter(fixture, 0);
    fixture.isSpendingDown = false;
    await job;
    assertFinished(fixture);
    assertToldOfWait(fixture, "the spending cannot be read");
  },
}, {
  title: "waits with a config that cannot be read, until it is corrected",
  quota: LOW,
  async run(fixture) {
    await fixture.installHook();
    fixture.home.write(CONFIG_FILE, "accounts: [");
    const job = fixture.runJob();
    await sleep(10_000);
    await assertWaitsAfter(fixture, 0);
    fixture.writeConfig();
    await job;
    assertFinished(fixture);
    assertToldOfWait(fixture, "the config cannot be read");
  },
}, {
  title: "is paused by a spent budget, until the budget is raised",
  quota: SPENT_BUDGET,
  agents: ["codex"],
  async run(fixture) {
    fixture.writeConfig({ max_wait: "1 second" }, { day: 10 });
    await fixture.installHook();
    const job = fixture.runJob();
    await until(() => fixture.quota.readings > 0, "The hook never ran");
    await assertWaitsAfter(fixture, 0);
    fixture.writeConfig({}, { day: 20 });
    await job;
    assertFinished(fixture);
    assertFirstCallHas(fixture, "1d budget spent, $10.00 of $10.00");
  },
}];
