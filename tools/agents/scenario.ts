/** What a scenario is, and the checks that scenarios share. */
import { assert, assertEquals } from "@std/assert";
import { HOUR } from "../../tests/support/samples.ts";
import type { Agent } from "./agents.ts";
import type { Fixture, HookOptions } from "./fixture.ts";
import type { QuotaPlan } from "./quota.ts";
import {
  LAST_WORDS,
  type ModelCall,
  type Script,
  TOOL_OUTPUTS,
} from "./scripted_model.ts";
import { sleep, until } from "./terminal.ts";

export interface Scenario {
  title: string;
  quota: QuotaPlan;
  /** By default, the model runs two shell commands, one after the other. */
  script?(agent: Agent): Script;
  /** The agents that it is written for. By default it is for all. */
  agents?: string[];
  /** Whether the agent can do what it needs. */
  appliesTo?(agent: Agent): boolean;
  /** Whether it runs in each agent's older release too. */
  isBasic?: boolean;
  /** Whether to print the transcript when it passes too. */
  showsTranscript?: boolean;
  /** Whether it takes so long that it runs only when `--only` names it. */
  isLong?: boolean;
  run(fixture: Fixture): Promise<void>;
}

export const LOW: QuotaPlan = { percent: 7, resetsInMs: HOUR };
export const HIGH: QuotaPlan = { percent: 92, resetsInMs: HOUR };
export const OVER: QuotaPlan = { percent: 96, resetsInMs: HOUR };
/** The first call takes it to 96%, and the third would be refused. */
export const FILLING: QuotaPlan = {
  percent: 88,
  perCall: 8,
  resetsInMs: 12_000,
};

export const PAUSE: HookOptions = { pause_at: 95 };

export const QUOTA_WORDS = "LLM quota at";
export const PAUSE_WORDS = "paused the agent at";

export function served({ calls }: Fixture): ModelCall[] {
  return calls.filter(({ reply }) => reply);
}

/** How often each call holds these words. A call repeats all before it. */
export function countPerCall(calls: ModelCall[], words: string): number[] {
  return calls.map(({ texts }) => texts.join("\n").split(words).length - 1);
}

export function assertFirstCallHas({ calls }: Fixture, words: string): void {
  assert(countPerCall(calls, words)[0], `The first call lacks "${words}"`);
}

/** The usual script ran to its end, and the model got each tool's output. */
export function assertFinished(fixture: Fixture): void {
  const calls = served(fixture);
  assertEquals(calls.length, TOOL_OUTPUTS.length + 1, "Wrong number of calls");
  TOOL_OUTPUTS.forEach((output, step) =>
    assert(
      countPerCall(calls, output).slice(step + 1).every(Boolean),
      `The model did not get the tool output "${output}"`,
    )
  );
  if (fixture.result) assertEnded(fixture);
}

export function assertEnded({ result }: Fixture): void {
  assertEquals(result?.code, 0, "The agent failed");
  assert(result?.stdout.includes(LAST_WORDS), "The last reply is missing");
}

/** No call was refused, and only so many came before the reset. */
export function assertPausedAfter(
  { calls, quota }: Fixture,
  count: number,
): void {
  const resetsAt = quota.resetsAt ?? Infinity;
  assert(calls.every(({ reply }) => reply), "A model call was refused");
  assert(calls.length > count, "No model call came after the reset");
  const early = calls.filter(({ at }) => at < resetsAt);
  assertEquals(early.length, count, "Wrong number of calls before the reset");
}

export function assertPaused(fixture: Fixture): void {
  assertFinished(fixture);
  assertPausedAfter(fixture, 1);
  const told = fixture.agent.hearsOnlyAtPrompts ? 0 : 1;
  assertEquals(countPerCall(fixture.calls, PAUSE_WORDS), [0, told, told]);
}

/** The agent makes so many model calls, and then none for some seconds. */
export async function assertWaitsAfter(
  { calls }: Fixture,
  count: number,
): Promise<void> {
  await until(() => calls.length >= count, "The agent did not go on");
  await sleep(6000);
  assertEquals(calls.length, count, "The agent went on");
}
