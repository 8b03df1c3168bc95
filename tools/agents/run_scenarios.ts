/** Runs one agent's scenarios. `tools/agents.ts` starts it in the namespace. */
import { task } from "../task.ts";
import { releaseOf } from "./agents.ts";
import { BUDGETS } from "./budgets.ts";
import { ENVIRONMENTS } from "./environments.ts";
import { Fixture } from "./fixture.ts";
import { assertIsolated } from "./namespace.ts";
import { PASSING } from "./passing.ts";
import { PAUSING } from "./pausing.ts";
import { RESUMING } from "./resuming.ts";
import type { Scenario } from "./scenario.ts";
import { USUAL_SCRIPT } from "./scripted_model.ts";
import { SERVING } from "./serving.ts";
import { transcriptOf } from "./transcript.ts";

const [name = "", version = "", scope, command = "", only = ""] = Deno.args;
const agent = releaseOf(name, version);

/** Prints one line for the scenario, and says whether it passed. */
async function runScenario(scenario: Scenario): Promise<boolean> {
  const start = performance.now();
  const script = scenario.script?.(agent) ?? USUAL_SCRIPT;
  const options = { agent, command, plan: scenario.quota, script };
  await using fixture = new Fixture(agent.setupName ?? name, options);
  const error = await scenario.run(fixture).then(
    () => null,
    (error: Error) => error,
  );
  const seconds = Math.round((performance.now() - start) / 1000);
  const subject = `${name} ${version} ${scenario.title}`;
  console.log(`${error ? "FAIL" : "ok  "} ${subject} (${seconds} s)`);
  if (error || scenario.showsTranscript) {
    printIndented(transcriptOf(fixture).join("\n"));
  }
  if (error) {
    const { stdout = "", stderr = "" } = fixture.result ?? {};
    const screen = await fixture.terminal?.screen().catch(() => "") ?? "";
    [error.message, stdout, stderr, screen].forEach(printIndented);
  }
  return !error;
}

function printIndented(text: string): void {
  const lines = text.split("\n").filter((line) => line.trim());
  for (const line of lines) console.log(`       ${line.trimEnd()}`);
}

await task(async () => {
  await assertIsolated();
  for (
    const scenario of [
      ...PAUSING,
      ...PASSING,
      ...BUDGETS,
      ...RESUMING,
      ...SERVING,
      ...ENVIRONMENTS,
    ]
  ) {
    const isWanted = only ? scenario.title.includes(only) : !scenario.isLong;
    const applies = scenario.agents?.includes(name) ??
      scenario.appliesTo?.(agent) ?? true;
    if (!isWanted || !applies) continue;
    if (scope === "basic" && !only && !scenario.isBasic) continue;
    const hasPassed = await runScenario(scenario).catch((error) => {
      console.log(
        `FAIL ${name} ${scenario.title}, while it was set up or cleaned up`,
      );
      printIndented(String(error));
      return false;
    });
    if (!hasPassed) Deno.exitCode = 1;
  }
});
