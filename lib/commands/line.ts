import type { Context } from "../context.ts";
import { ConfigError, EXIT, messageOf } from "../errors.ts";
import { accountStatus } from "../quota/account_status.ts";
import {
  type LineFormat,
  type LineItem,
  neededFlag,
  renderLine,
} from "../render/line.ts";
import { LineCache } from "../store/line_cache.ts";
import { cachedTrack } from "./shared/cached_track.ts";
import { durationFlag } from "./shared/duration.ts";
import { inOrder } from "./shared/in_order.ts";
import type { Input } from "./shared/input.ts";
import { tell } from "./shared/output.ts";
import {
  MAX_PARALLEL,
  openSession,
  openZenMuxSession,
} from "./shared/session.ts";

export async function run(input: Input, context: Context): Promise<number> {
  const maxAgeMs = durationFlag(input, "max-age", "0s");
  const timeoutMs = durationFlag(input, "timeout");
  const format = input.get("format") as LineFormat;

  // Hosts hide the output of a command that fails, so from here on it cannot.
  const items = await read(input, context, { maxAgeMs, timeoutMs })
    .catch((error) => {
      tell(context, messageOf(error));
      return [{ name: "zenmux-usage", problem: inBrief(error) }];
    });
  const isPlain = input.has("no-color") && format === "ansi";
  context.stdout(renderLine(items, isPlain ? "plain" : format));
  return EXIT.ok;
}

async function read(
  input: Input,
  context: Context,
  times: { maxAgeMs: number; timeoutMs: number },
): Promise<LineItem[]> {
  const open = input.has("account") ? openSession : openZenMuxSession;
  // The config's warnings would come back with every prompt.
  const { accounts, config } = await open(input, { ...context, stderr() {} });
  const options = {
    ...times,
    cache: new LineCache(context.storage, context.now),
    deadline: context.now() + times.timeoutMs,
  };
  return await Array.fromAsync(
    inOrder(accounts, MAX_PARALLEL, async (account) => {
      const track = await cachedTrack(account, options, context);
      if (!track) {
        return { name: account.name, problem: "not probed: no cache" };
      }
      return accountStatus(account, track, {
        now: context.now(),
        warnAt: config.warnAt,
        freshMs: Math.max(times.maxAgeMs, times.timeoutMs),
      });
    }),
  );
}

function inBrief(error: unknown): string {
  if (error instanceof ConfigError) {
    return error.kind === "missing" ? "no account" : "bad config";
  }
  const message = messageOf(error);
  return neededFlag(message) ??
    message.split(". ")[0]!;
}
