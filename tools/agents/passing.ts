/** Who can let an agent pass a limit, and who cannot. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { MINUTE } from "../../tests/support/samples.ts";
import type { Fixture } from "./fixture.ts";
import { Program } from "./program.ts";
import type { QuotaPlan } from "./quota.ts";
import {
  assertFinished,
  assertFirstCallHas,
  countPerCall,
  FILLING,
  LOW,
  OVER,
  PAUSE,
  type Scenario,
} from "./scenario.ts";
import { PROMPT } from "./scripted_model.ts";
import { sleep, until } from "./terminal.ts";

const FULL_WEEK: QuotaPlan = { ...LOW, weekPercent: 96 };
const SPENT_BUDGET: QuotaPlan = { ...LOW, chargedUsd: 10 };

/** The agent makes so many model calls, and then none for some seconds. */
async function assertWaitsAfter(
  { calls }: Fixture,
  count: number,
): Promise<void> {
  await until(() => calls.length >= count, "The agent did not go on");
  await sleep(6000);
  assertEquals(calls.length, count, "The agent went on");
}

function untilFinished({ calls }: Fixture): Promise<void> {
  const isLast = () => calls.some(({ reply }) => reply && "text" in reply);
  return until(isLast, "The job did not finish");
}

export const PASSING: Scenario[] = [{
  title: "goes on after Esc, and is paused once more when the window is spent",
  quota: { percent: 93, perCall: 3, resetsInMs: 10 * MINUTE },
  script: () => ({ main: [["pwd"], ["pwd"], ["pwd"], ["pwd"]] }),
  appliesTo: (agent) => agent.interactive !== undefined,
  async run(fixture) {
    const { calls, agent } = fixture;
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await until(() => calls.length > 0, "The job did not start");
    for (const count of [1, 3]) {
      await until(() => calls.length >= count, "The agent did not go on");
      await sleep(5000);
      assertEquals(calls.length, count, "The agent was not paused");
      if (agent.pauseSign) await terminal.shows(agent.pauseSign);
      await terminal.press(...agent.interactive!.interruptKeys);
      await sleep(2000);
      assertEquals(calls.length, count, "A call was sent after Esc");
      if (count === 1) await terminal.type("Go on.");
    }
    assertEquals(countPerCall(calls, "was interrupted").at(-1), 1);
  },
}, {
  title: "keeps the result of a finished tool after Esc",
  quota: { ...FILLING, perCall: 4, resetsInMs: 10 * MINUTE },
  // Only after the first tool does the hook know that batches are reported.
  script: () => ({ main: [["pwd"], ["printf 'step %s done' 1"]] }),
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await assertWaitsAfter(fixture, 2);
    await terminal.press("Escape");
    await sleep(2000);
    await terminal.type("Go on.");
    await untilFinished(fixture);
    assertEquals(countPerCall(fixture.calls, "step 1 done"), [0, 0, 1]);
    assertEquals(countPerCall(fixture.calls, "was rejected"), [0, 0, 0]);
  },
}, {
  title: "stays stopped when a background command ends",
  quota: FULL_WEEK,
  script() {
    const input = { command: "sleep 3; touch ended", run_in_background: true };
    return { main: [[{ name: "Bash", input }]] };
  },
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await terminal.shows(
      /Background command.*completed|stopped the agent[^]*stopped the agent/,
    );
    await assertWaitsAfter(fixture, 1);
    await fixture.home.output(["test", "-e", "ended"]);
    await terminal.type("Go on.");
    await untilFinished(fixture);
  },
}, {
  title: "stays stopped when another session sends it a message",
  quota: FULL_WEEK,
  script() {
    const input = { to: "first", message: "Go on.", summary: "Go on" };
    return { main: [["pwd"]], subtask: [[{ name: "SendMessage", input }]] };
  },
  agents: ["claude"],
  async run(fixture) {
    const { home, program, calls } = fixture;
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob(["--name", "first"]);
    await terminal.shows(/stopped the agent/);
    const sender = ["env", "ZENMUX_USAGE_HOOK=off", program, "--print"];
    await home.output([...sender, "Write.", "--allowedTools", "SendMessage"]);
    await terminal.shows(/stopped the agent[^]*stopped the agent/);
    assertEquals(calls.filter(({ isSubtask }) => !isSubtask).length, 1);
  },
}, {
  title: "shows a stop at its first prompt, and passes it at the second",
  quota: FULL_WEEK,
  agents: ["opencode2"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await terminal.shows(/stopped the agent/);
    await assertWaitsAfter(fixture, 0);
    await terminal.type("Go on.");
    await untilFinished(fixture);
    await assertWaitsAfter(fixture, 3);
  },
}, {
  title: "is paused at a scheduled prompt",
  quota: { percent: 90, perCall: 3, resetsInMs: 10 * MINUTE },
  script() {
    const input = { cron: "* * * * *", prompt: "Go on.", recurring: true };
    return { main: [[{ name: "CronCreate", input }]] };
  },
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await untilFinished(fixture);
    await sleep(30_000);
    await terminal.shows(/Running scheduled task/);
    await assertWaitsAfter(fixture, 2);
  },
}, {
  title: "passes a stop at a program's second prompt, with stream-json input",
  quota: FULL_WEEK,
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await using program = new Program(fixture);
    await program.prompt(PROMPT);
    await until(() => fixture.quota.readings > 0, "The hook never ran");
    await assertWaitsAfter(fixture, 0);
    await program.prompt(PROMPT);
    await untilFinished(fixture);
    assertFinished(fixture);
  },
}, {
  title: "passes a pause that a program interrupts, with stream-json input",
  quota: OVER,
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await using program = new Program(fixture);
    await program.prompt(PROMPT);
    await until(() => fixture.quota.readings > 0, "The hook never ran");
    await assertWaitsAfter(fixture, 0);
    await program.interrupt();
    await sleep(2000);
    await program.prompt(PROMPT);
    await untilFinished(fixture);
  },
}, {
  title: "is stopped again when a script goes on with the conversation",
  isBasic: true,
  quota: FULL_WEEK,
  appliesTo: (agent) => agent.canStop,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    await fixture.runJob(fixture.agent.continueArgs);
    assert(fixture.quota.readings > 0, "The hook never read ZenMux");
    assertEquals(fixture.calls.length, 0, "The agent went on");
  },
}, {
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
  title: "is stopped by a spent budget after the call for its prompt",
  quota: SPENT_BUDGET,
  agents: ["gemini"],
  async run(fixture) {
    fixture.writeConfig({ max_wait: "1 second" }, { day: 10 });
    await fixture.installHook();
    await fixture.runJob();
    assertEquals(fixture.calls.length, 1, "The agent went on");
    assertMatch(fixture.result!.stderr, /stopped the agent.*budget spent/);
    fixture.writeConfig({}, { day: 20 });
    await fixture.runJob(fixture.agent.continueArgs);
    assertFinished(fixture);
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
