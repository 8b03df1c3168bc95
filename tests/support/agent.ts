/** Calls the hook as a coding agent does. */
import { assertEquals } from "@std/assert";
import type { Context } from "../../lib/runtime/context.ts";
import { MINUTE } from "./samples.ts";
import { NOW, type Sandbox } from "./sandbox.ts";

export function eventOf(fields = {}): string {
  return JSON.stringify({
    session_id: "one",
    hook_event_name: "PostToolUse",
    prompt: "PRIVATE",
    ...fields,
  });
}

/** The hook's answer, or `null` if it is silent. */
export async function hook(
  box: Sandbox,
  args = "",
  fields = {},
  changes: Partial<Context> = {},
) {
  const stdin = () => eventOf(fields);
  const { code, stdout, stderr } = await box.run(`hook ${args}`, {
    stdin,
    ...changes,
  });
  assertEquals([code, stderr], [0, ""]);
  const answer = JSON.parse(stdout.trim() || "{}");
  return Object.keys(answer).length > 0 ? answer : null;
}

/** What Claude Code's environment has under `claude -p`, and in a program. */
export const UNATTENDED = { CLAUDE_CODE_SESSION_ATTENDED: "0" };

export const START = { hook_event_name: "SessionStart" };

export const PROMPT = { hook_event_name: "UserPromptSubmit" };

/** For `run`: calls `then` once, when the clock is so many minutes past NOW. */
export function after(
  box: Sandbox,
  minutes: number,
  then: () => unknown,
): Partial<Context> {
  let isDone = false;
  return {
    async sleep(ms) {
      box.now += ms;
      if (isDone || box.now < NOW + minutes * MINUTE) return;
      isDone = true;
      await then();
    },
  };
}

export function minutes(box: Sandbox): number {
  return Math.floor((box.now - NOW) / MINUTE);
}

export function context(
  answer: { hookSpecificOutput: { additionalContext: string } },
): string {
  return answer.hookSpecificOutput.additionalContext;
}

/**
 * Runs calls of the hook side by side. The clock moves on only when each of
 * them is asleep or has ended.
 */
export async function together<T>(
  box: Sandbox,
  tasks: ((sleep: Context["sleep"]) => Promise<T>)[],
): Promise<T[]> {
  const sleepers: { at: number; wake(): void }[] = [];
  let running = tasks.length;
  function advance(): void {
    if (running === 0 || sleepers.length < running) return;
    const next = sleepers.sort((a, b) => a.at - b.at).shift()!;
    box.now = Math.max(box.now, next.at);
    next.wake();
  }
  const sleep = (ms: number) =>
    new Promise<void>((wake) => {
      sleepers.push({ at: box.now + ms, wake });
      advance();
    });
  return await Promise.all(tasks.map((task) =>
    task(sleep).finally(() => {
      running--;
      advance();
    })
  ));
}

/** Starts a pause, and ends it a minute later with a signal or a kill. */
export async function interrupt(
  box: Sandbox,
  how: string,
  fields = {},
  args = "--pause-at 95",
): Promise<void> {
  const end = Promise.withResolvers<void>();
  const never = () => (end.resolve(), new Promise(() => {}));
  const call = hook(box, args, fields, {
    ...after(box, minutes(box) + 1, never),
    ...how === "signal" && { stopRequest: () => end.promise },
  });
  if (how === "signal") assertEquals(await call, null);
  await end.promise;
}
