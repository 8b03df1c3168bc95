/** Telling, pausing and stopping, judged by what the model receives. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname } from "@std/path";
import { MINUTE } from "../../tests/support/samples.ts";
import type { Fixture } from "./fixture.ts";
import {
  assertEnded,
  assertFinished,
  assertFirstCallHas,
  assertPaused,
  assertPausedAfter,
  countPerCall,
  FILLING,
  HIGH,
  LOW,
  OVER,
  PAUSE,
  PAUSE_WORDS,
  QUOTA_WORDS,
  type Scenario,
} from "./scenario.ts";
import {
  LAST_WORDS,
  PROMPT,
  type Script,
  SUBTASK_PROMPT,
} from "./scripted_model.ts";
import { sleep, until } from "./terminal.ts";

const SKILL_NAME = "zenmux-quota:zenmux-quota";

/** Claude Code starts a sub-task, which runs one command. */
function subtaskScript(): Script {
  const input = { description: "Part", prompt: SUBTASK_PROMPT };
  return { main: [[{ name: "Agent", input }]], subtask: [["sleep 2"]] };
}

export const PAUSING: Scenario[] = [{
  title: "is untouched when all is well",
  isBasic: true,
  quota: LOW,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertFinished(fixture);
    assert(fixture.quota.readings > 0, "The hook never read ZenMux");
    assertEquals(countPerCall(fixture.calls, QUOTA_WORDS), [0, 0, 0]);
    assertFirstCallHas(fixture, "zenmux-quota");
    const { status, problems } = await fixture.doctor();
    assertEquals([status, problems], ["ok", []]);
  },
}, {
  title: "is told once",
  isBasic: true,
  quota: HIGH,
  async run(fixture) {
    await fixture.installHook();
    await fixture.runJob();
    assertFinished(fixture);
    assertEquals(countPerCall(fixture.calls, QUOTA_WORDS), [1, 1, 1]);
    assertEquals(countPerCall(fixture.calls, "5h at 92%"), [1, 1, 1]);
  },
}, {
  title: "is paused, and finishes the job after the reset",
  isBasic: true,
  quota: FILLING,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertPaused(fixture);
  },
}, {
  title: "survives a pause of 11 minutes",
  quota: { ...FILLING, resetsInMs: 11 * MINUTE },
  isLong: true,
  showsTranscript: true,
  async run(fixture) {
    fixture.home.timeLimitSeconds += 11 * 60;
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertPaused(fixture);
  },
}, {
  title: "waits before its first call if it starts on a spent window",
  isBasic: true,
  quota: { percent: 100, resetsInMs: 8000 },
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertFinished(fixture);
    assertPausedAfter(fixture, 0);
    assertEquals(countPerCall(fixture.calls, PAUSE_WORDS), [1, 1, 1]);
  },
}, {
  title: "is paused after a tool that fails or is still running",
  isBasic: true,
  quota: { ...FILLING, perCall: 12 },
  script: (agent) => ({ main: [[agent.failingTool], ["true"]] }),
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertEnded(fixture);
    assertPausedAfter(fixture, 1);
    const told = fixture.agent.hearsOnlyAtPrompts ? 0 : 1;
    assertEquals(countPerCall(fixture.calls, PAUSE_WORDS).at(-1), told);
  },
}, {
  title: "hears of a pause once after four parallel tools",
  quota: FILLING,
  script: () => ({ main: [["pwd", "ls", "echo 3", "echo 4"]] }),
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertEnded(fixture);
    assertPausedAfter(fixture, 1);
    assertEquals(countPerCall(fixture.calls, PAUSE_WORDS), [0, 1]);
  },
}, {
  title: "keeps a paused sub-task for longer than its watchdog allows",
  quota: { percent: 87, perCall: 4, resetsInMs: 20_000 },
  script: subtaskScript,
  agents: ["claude"],
  async run(fixture) {
    fixture.home.env.CLAUDE_ASYNC_AGENT_STALL_TIMEOUT_MS = "5000";
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertSubtaskSurvived(fixture);
  },
}, {
  title: "keeps a paused sub-task",
  quota: { percent: 87, perCall: 4, resetsInMs: 20_000 },
  script() {
    const input = {
      agent: "general",
      description: "Part",
      prompt: SUBTASK_PROMPT,
    };
    return { main: [[{ name: "subagent", input }]], subtask: [["pwd"]] };
  },
  agents: ["opencode2"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertSubtaskSurvived(fixture);
  },
}, {
  title: "is paused when a sub-task reports, since nobody typed that prompt",
  quota: { percent: 85, perCall: 3, resetsInMs: 15_000 },
  script: subtaskScript,
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.typeJob();
    await until(() => fixture.calls.length > 4, "The report never came");
    assertPausedAfter(fixture, 4);
  },
}, {
  title: "takes a killed run as no permission to spend",
  quota: { ...FILLING, resetsInMs: 25_000 },
  async run(fixture) {
    const { program, agent, home } = fixture;
    await fixture.installHook(PAUSE);
    await home.run(["timeout", "15", program, ...agent.args, PROMPT]);
    await fixture.runJob(agent.continueArgs);
    assertEnded(fixture);
    assertPausedAfter(fixture, 1);
  },
}, {
  title: "leaves no hook behind when it is killed during a pause",
  quota: { ...FILLING, resetsInMs: 10 * MINUTE },
  // A background service goes on with the job.
  appliesTo: (agent) => !agent.stopServiceArgs,
  async run(fixture) {
    const { program, agent, home } = fixture;
    const isRunning = async () =>
      (await home.run(["pgrep", "-f", "zenmux-usage[.]js hook"])).code === 0;
    await fixture.installHook(PAUSE);
    // It has no pipe of ours, which a process that it leaves would keep open.
    const start = '"$@" >/dev/null 2>&1 & echo $! >pid';
    await home.run(["sh", "-c", start, "sh", program, ...agent.args, PROMPT]);
    await until(() => fixture.calls.length > 0, "The job did not start");
    await sleep(5000);
    assert(await isRunning(), "The hook is not waiting");
    const pid = (await home.output(["cat", "pid"])).trim();
    // Some agents run in a second process, which has the prompt too.
    const second = await home.run(["pgrep", "--parent", pid, "-f", PROMPT]);
    for (const id of `${pid} ${second.stdout}`.trim().split(/\s+/)) {
      Deno.kill(Number(id), "SIGKILL");
    }
    await until(async () => !await isRunning(), "The hook is still waiting");
  },
}, {
  title: "is not paused when it uses another provider",
  isBasic: true,
  quota: OVER,
  appliesTo: (agent) => agent.otherProviderArgs !== undefined,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob(fixture.agent.otherProviderArgs);
    assertFinished(fixture);
    assertEquals(fixture.quota.readings, 0, "The hook read ZenMux");
  },
}, {
  title: "is stopped",
  isBasic: true,
  quota: { ...FILLING, resetsInMs: 10 * MINUTE },
  script: () => ({ main: [["pwd", "ls"]] }),
  appliesTo: (agent) => agent.canStop,
  async run(fixture) {
    await fixture.installHook({ stop_at: 95 });
    await fixture.runJob();
    assertEquals(fixture.calls.length, 1, "The agent went on");
    assert(fixture.result!.code <= 1, "The agent crashed or did not end");
  },
}, {
  title: "is stopped before its first call if the week is nearly spent",
  quota: { ...LOW, weekPercent: 96 },
  appliesTo: (agent) => agent.canStop,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assert(fixture.quota.readings > 0, "The hook never read ZenMux");
    assertEquals(fixture.calls.length, 0, "The agent went on");
    assert(fixture.result!.code <= 1, "The agent crashed or did not end");
  },
}, {
  title: "cannot be stopped, and still waits for the 5-hour window",
  quota: { ...FILLING, weekPercent: 96 },
  appliesTo: (agent) => !agent.canStop,
  async run(fixture) {
    await fixture.installHook({ ...PAUSE, stop_at: 95 });
    await fixture.runJob();
    assertPaused(fixture);
  },
}, {
  title: "is paused by the plugin",
  quota: FILLING,
  appliesTo: (agent) => agent.pluginVerb !== undefined,
  async run(fixture) {
    await fixture.installPlugin(PAUSE);
    await fixture.runJob();
    assertFirstCallHas(fixture, SKILL_NAME);
    assertPaused(fixture);
    assertEquals((await fixture.doctor()).problems, []);
  },
}, {
  title: "has its dead plugin found by doctor",
  quota: LOW,
  agents: ["claude"],
  async run(fixture) {
    await fixture.installPlugin(PAUSE);
    Deno.removeSync(fixture.copyPlugin(), { recursive: true });
    await fixture.runJob();
    assertEquals(fixture.quota.readings, 0, "The plugin still works");
    const [problem] = (await fixture.doctor()).problems;
    assertMatch(problem?.cause ?? "", /folder was deleted/);
    fixture.home.env.PATH += `:${dirname(fixture.program)}`;
    await fixture.home.output(["sh", "-c", problem?.command ?? ""]);
    assertEquals((await fixture.doctor()).problems, []);
  },
}, {
  title: "finds the plugin valid",
  quota: LOW,
  agents: ["claude"],
  async run(fixture) {
    const folder = fixture.copyPlugin();
    await fixture.plugin("validate", folder);
    await fixture.plugin("validate", `${folder}/plugin`);
  },
}, {
  title: "is paused before a compaction",
  quota: { percent: 91, perCall: 2, resetsInMs: 15_000 },
  script: () => ({ main: [["seq 3000"]] }),
  agents: ["pi"],
  async run(fixture) {
    // With these figures, every finished job is compacted.
    const compaction = { reserveTokens: 128_000, keepRecentTokens: 1 };
    fixture.home.write(".pi/agent/settings.json", { compaction });
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertEnded(fixture);
    const resetsAt = fixture.quota.resetsAt ?? Infinity;
    assert(fixture.sideCalls.some((at) => at >= resetsAt), "It did not wait");
  },
}, {
  title: "is paused before a compaction that it is asked for",
  quota: { ...FILLING, resetsInMs: 20_000 },
  script: () => ({ main: [] }),
  agents: ["opencode2"],
  async run(fixture) {
    const { calls, sideCalls, quota } = fixture;
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await terminal.shows(new RegExp(LAST_WORDS));
    await sleep(2000);
    const times = () => [...sideCalls, ...calls.map(({ at }) => at)];
    const askedAt = Date.now();
    await terminal.type("/compact");
    await until(() => times().some((at) => at > askedAt), "It did not compact");
    const early = times().filter((at) => at > askedAt && at < quota.resetsAt!);
    assertEquals(early, [], "It did not wait");
  },
}, {
  title: "is paused after a tool call that is not valid",
  quota: { ...FILLING, perCall: 12 },
  script: () => ({ main: [[{ name: "Bash", input: {} }], ["true"]] }),
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertEnded(fixture);
    assertPausedAfter(fixture, 1);
  },
}];

function assertSubtaskSurvived(fixture: Fixture): void {
  assertEnded(fixture);
  assert(fixture.calls.every(({ reply }) => reply), "A call was refused");
  const own = fixture.calls.filter(({ isSubtask }) => isSubtask);
  assertEquals(own.at(-1)?.reply, { text: LAST_WORDS }, "The sub-task died");
  assertEquals(countPerCall(own, PAUSE_WORDS), [0, 1]);
}
