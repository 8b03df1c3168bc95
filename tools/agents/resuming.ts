/** Jobs that are refused, and go on after the reset. */
import { assert, assertEquals } from "@std/assert";
import { shellWord } from "../../lib/plain_text.ts";
import { recipeWith } from "../../tests/support/manual.ts";
import type { Fixture } from "./fixture.ts";
import { Program } from "./program.ts";
import type { QuotaPlan } from "./quota.ts";
import {
  assertFinished,
  countPerCall,
  PAUSE,
  type Scenario,
  served,
} from "./scenario.ts";
import { LAST_WORDS, PROMPT } from "./scripted_model.ts";
import { sleep, until } from "./terminal.ts";

const REFUSED_WORDS = "The job was refused at";

/** Another machine spends the window just before the second model call. */
export const REFUSED: QuotaPlan = {
  percent: 20,
  spentBeforeCall: 2,
  resetsInMs: 20_000,
};

export const RESUMING: Scenario[] = [{
  title: "goes on after a refusal, at a terminal",
  isBasic: true,
  quota: REFUSED,
  appliesTo: (agent) => agent.interactive !== undefined && !agent.neverResumes,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await assertResumesAtTerminal(fixture);
  },
}, {
  title: "goes on after a refusal whose first readings fail",
  quota: { ...REFUSED, outageMs: 8000, resetsInMs: 25_000 },
  appliesTo: (agent) => agent.interactive !== undefined,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await assertResumesAtTerminal(fixture);
    const { incidents } = await fixture.doctor();
    assertEquals(incidents.map(({ kind }) => kind), ["refusal", "resume"]);
  },
}, {
  title: "goes on after a refusal, with stream-json input",
  quota: REFUSED,
  agents: ["claude"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await using program = new Program(fixture);
    await program.prompt(PROMPT);
    await until(() => served(fixture).length > 2, "The job did not go on");
    assertResumed(fixture);
  },
}, {
  title: "leaves a record of a refusal at which it exits",
  quota: REFUSED,
  agents: ["claude", "opencode"],
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    const { incidents } = await fixture.doctor();
    assertEquals(incidents.map(({ kind }) => kind), ["refusal"]);
  },
}, {
  title: "goes on after a refusal, by the plugin",
  quota: REFUSED,
  appliesTo: (agent) => agent.pluginVerb !== undefined,
  async run(fixture) {
    await fixture.installPlugin(PAUSE);
    await assertResumesAtTerminal(fixture);
  },
}, {
  title: "goes on after a refusal, without a terminal",
  isBasic: true,
  quota: REFUSED,
  appliesTo: (agent) => agent.resumesByItself,
  async run(fixture) {
    await fixture.installHook(PAUSE);
    await fixture.runJob();
    assertResumed(fixture);
  },
}, {
  title: "goes on after a refusal, by the manual's recipe",
  isBasic: true,
  quota: REFUSED,
  appliesTo: (agent) => !agent.resumesByItself,
  async run(fixture) {
    const { program, agent, home } = fixture;
    const line = (...words: string[]) =>
      [program, ...words].map(shellWord).join(" ");
    await fixture.installHook(PAUSE);
    fixture.putOnPath();
    const recipe = recipeWith({
      start: line(...agent.args, PROMPT),
      goOn: line(...agent.continueArgs, "Go on."),
    });
    fixture.result = await home.run(["sh", "-c", recipe]);
    assertFinished(fixture);
    assertEquals(fixture.calls.map(({ reply }) => !reply).indexOf(true), 1);
  },
}, {
  title: "stays stopped after a refusal if the user starts anew",
  quota: REFUSED,
  appliesTo: (agent) => agent.interactive !== undefined,
  async run(fixture) {
    const { calls, agent, quota } = fixture;
    await fixture.installHook(PAUSE);
    const terminal = await fixture.typeJob();
    await until(() => calls.length > 1, "No call was refused");
    await sleep(3000);
    // In these, the turn is still running while the hook waits.
    if (agent.resumesByItself) {
      await terminal.press(...agent.interactive!.interruptKeys);
    } else await terminal.type("/clear");
    // opencode 1 shows a plugin the new session only with its first prompt.
    if (agent.package.name === "opencode-ai") await terminal.type("Hello.");
    await sleep(quota.resetsAt! + 8000 - Date.now());
    const own = served(fixture).filter(({ isSubtask }) => !isSubtask);
    assertEquals(own.length, 1, "The job went on");
  },
}];

async function assertResumesAtTerminal(fixture: Fixture): Promise<void> {
  const terminal = await fixture.typeJob();
  await terminal.shows(new RegExp(LAST_WORDS));
  const screen = (await terminal.screen()).replace(/\W+/g, " ");
  assert(screen.includes(REFUSED_WORDS), "The user was not told");
  // A second wake would come soon after the first.
  await sleep(3000);
  assertResumed(fixture);
}

function assertResumed(fixture: Fixture): void {
  assertFinished(fixture);
  const refused = fixture.calls.filter(({ reply }) => !reply);
  assertEquals(refused.length, 1, "Wrong number of refused calls");
  assertEquals(countPerCall(fixture.calls, REFUSED_WORDS).at(-1), 1);
}
