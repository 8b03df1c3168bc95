/** Who can let an agent pass a limit, and who cannot. */
import { assert, assertEquals } from "@std/assert";
import { MINUTE } from "../../tests/support/samples.ts";
import type { Fixture } from "./fixture.ts";
import { Program } from "./program.ts";
import type { QuotaPlan } from "./quota.ts";
import {
  assertFinished,
  assertWaitsAfter,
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
  title: "keeps the result of its first tool after Esc",
  quota: { ...FILLING, resetsInMs: 10 * MINUTE },
  script: () => ({ main: [["printf 'step %s done' 1"]] }),
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await assertWaitsAfter(fixture, 1);
    await terminal.press("Escape");
    await sleep(2000);
    await terminal.type("Go on.");
    await untilFinished(fixture);
    assertEquals(countPerCall(fixture.calls, "step 1 done"), [0, 1]);
    assertEquals(countPerCall(fixture.calls, "was rejected"), [0, 0]);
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
}];
