/** Runs one host's scenarios. `tools/hosts.ts` starts it inside the namespace. */
import { task } from "../task.ts";
import { Fixture } from "./fixture.ts";
import { HOSTS } from "./hosts.ts";
import { assertIsolated } from "./namespace.ts";
import { type Scenario, SCENARIOS } from "./scenarios.ts";
import { transcriptOf } from "./transcript.ts";

/** Prints one line for the scenario, and says whether it passed. */
async function runScenario(name: string, scenario: Scenario): Promise<boolean> {
  const start = performance.now();
  await using fixture = new Fixture(name, scenario.quota);
  const error = await scenario.run(fixture).then(
    () => null,
    (error: Error) => error,
  );
  const seconds = Math.round((performance.now() - start) / 1000);
  const { version } = fixture.host.package;
  console.log(
    `${
      error ? "FAIL" : "ok  "
    } ${name} ${version} ${scenario.title} (${seconds} s)`,
  );
  if (error || scenario.showsTranscript) {
    printIndented(transcriptOf(fixture).join("\n"));
  }
  if (error) {
    const { stdout = "", stderr = "" } = fixture.result ?? {};
    [error.message, stdout, stderr].forEach(printIndented);
  }
  return !error;
}

function printIndented(text: string): void {
  if (text.trim()) console.log(text.trim().replace(/^/gm, "       "));
}

await task(async () => {
  await assertIsolated();
  const name = Deno.args[0]!;
  for (const scenario of SCENARIOS) {
    if (scenario.appliesTo?.(HOSTS[name]!) === false) continue;
    if (!await runScenario(name, scenario)) Deno.exitCode = 1;
  }
});
