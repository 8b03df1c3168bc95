import { shellWord } from "../plain_text.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import type { Host } from "./hosts.ts";

interface HookCommand {
  /** The arguments after `hook`. */
  args: string[];
  /** The limit for one call's requests. */
  timeoutMs: number;
  maxWaitMs?: number;
}

/** The longest that a call takes if it does not pause: its requests, and its start. */
export function callLimitMs(timeoutMs: number): number {
  return timeoutMs + 3 * SECOND;
}

/** A host's settings for the hook, as its file has them. */
export function hookSettings(
  { beforeWork, afterTools, settings }: Host & Required<Pick<Host, "settings">>,
  { args, timeoutMs, maxWaitMs }: HookCommand,
): object {
  const words = ["zenmux-usage", "hook", ...args].map(shellWord).join(" ");
  // A command that is missing must not disturb the host. PowerShell has no `true`.
  const command = Deno.build.os === "windows" ? words : `${words} || true`;
  const entry = (ms: number, statusMessage?: string) => {
    const timeout = Math.ceil(ms / settings.timeoutUnitMs);
    return [{ hooks: [{ type: "command", command, timeout, statusMessage }] }];
  };
  const callMs = callLimitMs(timeoutMs);
  // Without --max-wait the config decides, and no window is longer than 7 days.
  const pauseMs = maxWaitMs === undefined
    ? 7 * DAY
    : maxWaitMs + callMs + MINUTE;
  const status = "Checking ZenMux quota, and waiting if it is low";
  return {
    hooks: {
      ...Object.fromEntries(beforeWork.map((event) => [event, entry(callMs)])),
      [afterTools]: entry(
        pauseMs,
        settings.hasStatusMessage ? status : undefined,
      ),
    },
  };
}
