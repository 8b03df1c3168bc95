/** One call of the hook: read the quota, pause if that is needed, and answer. */
import { eventOf } from "../alerts/events.ts";
import { toldIn } from "../alerts/memory.ts";
import type { Io } from "../cli/output.ts";
import type { HookSettings, Setup } from "../config/types.ts";
import { type CachedOptions, openCached } from "../monitor/open_cached.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { lastReset } from "../quota/gate.ts";
import { eventMessage } from "../render/events.ts";
import { factsForModel, windowsText } from "../render/hook.ts";
import { clockTime } from "../render/text/time.ts";
import { WebStore } from "../store/web_store.ts";
import { HOUR, SECOND } from "../time.ts";
import { answerCall, memoryOf, type Turn } from "./conversation.ts";
import { type HookCall, spendsOtherQuota } from "./hosts.ts";
import { type Pause, pauseIfFull, windowsOver } from "./pause.ts";

const DEFAULT_MAX_WAIT = 6 * HOUR;
/** This many points under a limit, readings are kept very fresh. */
const CLOSE = 15;

const NAME_ONE =
  "Name the account that the agent uses, with --account NAME or with account under hook in the config.";

export async function runHook(
  call: HookCall,
  { flags, ...options }: CachedOptions & { flags: HookSettings },
  io: Io,
): Promise<void> {
  const limitsOf = ({ hook }: Setup) => ({
    pauseAt: flags.pauseAt ?? hook.pauseAt,
    stopAt: flags.stopAt ?? hook.stopAt,
    maxWaitMs: flags.maxWaitMs ?? hook.maxWaitMs ?? DEFAULT_MAX_WAIT,
  });
  const { monitor, setup, store } = await openCached({
    ...options,
    isForHook: true,
    urgentAt(setup) {
      const { pauseAt = Infinity, stopAt = Infinity } = limitsOf(setup);
      return Math.min(pauseAt, stopAt) - CLOSE;
    },
  }, io);
  const isNamed = options.names.length > 0 || options.apiKey ||
    setup.hook.account;
  if (!isNamed && spendsOtherQuota(call, io.optionalEnv)) return;

  await monitor.refresh();
  const { pauseAt, stopAt, maxWaitMs } = limitsOf(setup);
  const { conversation, host, isAfterTools, isSubtask } = call;
  const hasSeveral = monitor.statuses().length > 1;
  const leaseMs = options.timeoutMs + 3 * SECOND;
  const pause =
    pauseAt !== undefined && isAfterTools && !hasSeveral && store.works
      ? await pauseIfFull({
        monitor,
        store,
        conversation,
        pauseAt,
        maxWaitMs,
        leaseMs,
      }, io)
      : null;
  // The host discards our output after a signal, so the next call tells.
  if (pause?.outcome === "cancelled") return;

  const warnings = {
    [`It does not pause, because there are several accounts. ${NAME_ONE}`]:
      pauseAt && hasSeveral,
    "It cannot pause or stop the agent, because Web Storage does not work.":
      (pauseAt || stopAt) && !store.works,
    "A hook cannot stop the agent here, so --stop-at has no effect. Use --pause-at.":
      stopAt && isAfterTools && !host.canStop,
    ...Object.fromEntries(
      setup.warnings.map((text) => [text, text.includes(", hook: ")]),
    ),
  };
  const statuses = monitor.statuses();
  const hasResumed = pause?.outcome === "resumed";
  const memory = memoryOf(call, store, io);
  const names = await Promise.all(
    statuses.map(({ name }) => memory.nameOfAccount(name, setup)),
  );
  await answerCall(
    (turn) => {
      // What a sub-task hears is lost with it, so news waits for the main agent.
      const mayTell = !isSubtask && (store.works || !isAfterTools);
      for (const [text, applies] of Object.entries(warnings)) {
        if (applies && mayTell && turn.isFirst(text)) {
          turn.answer.forUser.push(
            `zenmux-usage: ${text}`,
          );
        }
      }
      if (pause) tellPause(turn, pause, { call, now: io.now() });
      statuses.forEach((status, index) => {
        const name = names[index]!;
        const isNews = mayTell &&
          tellEvent(turn, status, { name, call, now: io.now() });
        const facts = factsForModel(status);
        if (isNews || hasResumed) turn.answer.forModel.push(facts);
        if (!isNews && hasResumed) turn.answer.forUser.push(facts);
      });

      const mayStop = isAfterTools && host.canStop && store.works;
      const reasons = statuses.flatMap((status, index) =>
        windowsOver(status, mayStop ? stopAt : undefined)
          .filter(({ name, resetsAt }) =>
            turn.isFirst(`stop ${names[index]} ${name}`, resetsAt)
          )
          .map((window) => windowsText(status, [window]))
      );
      if (reasons.length > 0) {
        turn.answer.stop ??= stopText(reasons.join("; ")) +
          (hasSeveral ? ` ${NAME_ONE}` : "");
      }
    },
    { call, store },
    io,
  );
}

/** Tells the user what is new about an account, and gives whether anything is. */
function tellEvent(
  { draft, answer }: Turn,
  status: AccountStatus,
  { name, call, now }: { name: string; call: HookCall; now: number },
): boolean {
  const before = toldIn(draft.get(name));
  if (call.isCompacted) before.findings = [];
  const { event, told } = eventOf(before, status, { now });
  draft.set(name, told);
  if (event) answer.forUser.push(eventMessage(event));
  return event !== null;
}

function tellPause(
  { answer, isFirst }: Turn,
  { outcome, startedAt, status, windows }: Pause,
  { call, now }: { call: HookCall; now: number },
): void {
  const facts = windowsText(status, windows);
  if (outcome !== "resumed" && !isFirst(outcome, lastReset(windows))) return;
  const tooLong = "There is no room within --max-wait";
  if (outcome === "too_long" && call.host.canStop) {
    answer.stop = stopText(`${facts}. ${tooLong}`);
    return;
  }
  const [from, to] = [startedAt, now].map((time) => clockTime(time, now));
  const text = outcome === "resumed"
    ? `zenmux-usage paused the agent at ${from} (${facts}), and let it go on at ${to}.`
    : outcome === "too_long"
    ? `zenmux-usage did not pause the agent (${facts}). ${tooLong}.`
    : `The pause was interrupted (${facts}). zenmux-usage will not pause the agent again before that reset.`;
  answer.forUser.push(text);
  answer.forModel.push(text);
}

function stopText(reason: string): string {
  return `zenmux-usage stopped the agent. ${reason}. Send a message to go on.`;
}

/** Tells the user, once in a conversation, why the hook does not work. */
export function reportProblem(
  message: string,
  call: HookCall,
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  return answerCall(
    ({ answer, isFirst }) => {
      if (call.isSubtask || !isFirst("problem")) return;
      answer.forUser.push(`zenmux-usage cannot watch the quota. ${message}`);
    },
    { call, store },
    io,
  );
}
