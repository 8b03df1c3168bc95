/** Events in words that stand alone, and in the forms that carry them. */
import type { QuotaEvent } from "../alerts/events.ts";
import {
  type Finding,
  isSameReset,
  RANK,
  reportedReset,
  windowOf,
} from "../alerts/findings.ts";
import { plainText } from "../plain_text.ts";
import { isBudget } from "../quota/reading.ts";
import { CONSEQUENCES, windowTitle } from "../quota/severity.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { isoTime } from "../time.ts";
import { budgetDollars, creditText, UNLESS_TOKEN_PACK } from "./phrases.ts";
import { plural, usedPercent } from "./text/numbers.ts";
import { clockTime } from "./text/time.ts";

/** The events of the findings that are not simply a `warning`. */
const EVENTS: Partial<Record<Finding["topic"], string>> = {
  pace: "runs_out",
  balance: "low_balance",
  balance_read: "unreadable",
  spending_read: "unreadable",
  read: "unreadable",
};

/** What to say when a finding that is not about a window has ended. */
const ENDED: Partial<Record<Finding["topic"], string>> = {
  account: "the account is healthy again",
  plan: "the plan is active again",
  shortage: "requests are served again",
  near_limit: "no longer near a limit",
  rate_limit: "no longer rate limited",
  overage: "no longer on paid overage",
  unknown_limit: "all its limits can be read again",
  budget: "the budget is known again",
  minimum: "the credit can be compared with its minimum again",
  read: "it can be read again",
  spending_read: "the spending can be read again",
  balance_read: "the balance can be read again",
};

/** `5h at 92%, runs out ≈ 14:20, resets 15:04`. */
export function windowFacts(
  window: WindowStanding,
  standing: Standing,
): string {
  const { usedRatio, resetsAt, isSpent, forecast } = window;
  const { usefulResets, now } = standing;
  const state = CONSEQUENCES[window.state];
  const balance = window.state === "on_credit" && !standing.credit?.error &&
    creditText(standing);
  const reset = resetsAt && clockTime(resetsAt, now);
  return [
    `${windowTitle(window)} ${
      isSpent ? "spent" : `at ${usedPercent(usedRatio)}`
    }`,
    budgetDollars(window),
    forecast?.runsOutAt && `runs out ≈ ${clockTime(forecast.runsOutAt, now)}`,
    reset ? `${state ? `${state} until` : "resets"} ${reset}` : state,
    balance && `balance ${balance}`,
    isSpent && !isBudget(window) && usefulResets &&
    `${plural(usefulResets, "early reset")} left`,
  ].filter(Boolean).join(", ");
}

/** The window's facts, and whether it will last. */
export function windowOutlook(
  window: WindowStanding,
  standing: Standing,
): string {
  const { outlook = "runs_out" } = window.forecast ?? {};
  const ends = { lasts: ", lasts until then", may_not_last: ", may not last" };
  return windowFacts(window, standing) +
    (outlook === "runs_out" ? "" : ends[outlook]);
}

function problemText(finding: Finding, standing: Standing): string {
  const { error, credit, spending } = standing;
  const window = windowOf(finding, standing);
  switch (finding.topic) {
    case "read":
      return `cannot be read. ${error?.message}`;
    case "spending_read":
      return `the spending cannot be read. ${spending?.error?.message}`;
    case "balance_read":
      return `the balance cannot be read. ${credit?.error?.message}`;
    case "balance":
      return `the balance is down to ${creditText(standing)}`;
    case "credit": {
      const balance = creditText(standing);
      return `the credit has run out (${balance}), ${UNLESS_TOKEN_PACK}`;
    }
    default:
      return window ? windowFacts(window, standing) : finding.reason ?? "";
  }
}

/** What has recovered. It is empty if a finding that is still true says it. */
function recoveryText(ended: Finding, event: QuotaEvent): string {
  const { standing, added, ongoing } = event;
  const window = windowOf(ended, standing);
  const hasReset = !isSameReset(reportedReset(window), ended.resetsAt);
  const isReplaced = [...added, ...ongoing].some((one) =>
    one.window === ended.window && (hasReset || one.topic === ended.topic)
  );
  if (isReplaced) return "";
  if (ended.topic === "credit" && standing.payer !== "credit") {
    return "calls are no longer paid from credit";
  }
  if (ended.topic === "balance" || ended.topic === "credit") {
    return `the balance is back at ${creditText(standing)}`;
  }
  if (!window) {
    return ENDED[ended.topic] ?? `${ended.window} is no longer reported`;
  }
  return ended.topic === "pace" && !hasReset && window.forecast
    ? `${windowTitle(window)} now lasts until its reset`
    : `${windowTitle(window)} is back at ${usedPercent(window.usedRatio)}`;
}

/** The event's name in JSON, and the finding that gives it that name. */
function headline(
  { standing, added, ended, ongoing }: QuotaEvent,
): [string, Finding?] {
  const isBlock = ({ rank }: Finding) => rank === RANK.critical;
  const [first] = worstFirst(added, standing);
  // Programs go on with their work after `recovered`. So while requests are
  // still refused, the event is `critical`.
  const block = (first ? added : worstFirst(ongoing, standing)).find(isBlock);
  if (block) return ["critical", first ?? block];
  const isUnblocked = ended.some(isBlock) && standing.severity !== "critical";
  return !first || isUnblocked
    ? ["recovered"]
    : [EVENTS[first.topic] ?? "warning", first];
}

/**
 * Of equal findings, those about the whole account come first, and then those
 * about the window that limits it most.
 */
function worstFirst(findings: Finding[], { binding }: Standing): Finding[] {
  // A forecast counts for less than a window that is already high.
  const weight = ({ rank, topic }: Finding) =>
    topic === "pace" ? rank - 0.5 : rank;
  const place = ({ window }: Finding) =>
    window === undefined ? 0 : window === binding?.name ? 1 : 2;
  return findings.toSorted((a, b) =>
    weight(b) - weight(a) || place(a) - place(b)
  );
}

/** `work: 5h at 92%, runs out ≈ 14:20, resets 15:04`. */
export function eventMessage(event: QuotaEvent): string {
  const { standing, added, ended, ongoing } = event;
  const { name, severity, isStale, error, now, ageMs } = standing;
  const texts = (findings: Finding[]) =>
    worstFirst(findings, standing).map((one) => problemText(one, standing));
  const news = texts(added);
  const still = texts(ended.length > 0 ? ongoing : [])
    .filter((text) => !news.includes(text)).map((text) =>
      `still true: ${text}`
    );
  const recoveries = ended.map((one) => recoveryText(one, event));
  const lead = severity === "ok" && news.length + still.length === 0
    ? "OK again"
    : severity !== "unknown" &&
      ended.some(({ rank }) => rank === RANK.critical) && "usable again";
  const parts = headline(event)[0] === "recovered"
    ? [lead, ...recoveries, ...news, ...still]
    : [...news, ...still, ...recoveries];
  const age = isStale && !error && ageMs !== null
    ? ` (as of ${clockTime(now - ageMs, now)})`
    : "";
  return `${name}: ${[...new Set(parts)].filter(Boolean).join("; ")}${age}`;
}

/**
 * Gives one object, or two. Programs look for the event `low_balance`, so a low
 * balance always gets an object of its own.
 */
export function eventJson(event: QuotaEvent, now: number): unknown[] {
  const isLow = ({ topic }: Finding) => topic === "balance";
  return [
    { ...event, added: event.added.filter((one) => !isLow(one)) },
    { ...event, added: event.added.filter(isLow), ended: [] },
  ].filter(({ added, ended }) => added.length + ended.length > 0).map(
    (part) => {
      const [name, finding] = headline(part);
      return {
        timestamp: isoTime(now),
        account: event.standing.name,
        event: name,
        window: finding?.window ?? null,
        severity: event.standing.severity,
        message: eventMessage(part),
      };
    },
  );
}

/**
 * Gives the escape sequence that makes a terminal show a notification. A
 * terminal that does not support it ignores it.
 */
export function notification(
  message: string,
  env: (name: string) => string | undefined,
): string {
  // tmux hides the first of these.
  const isITerm = env("TERM_PROGRAM") === "iTerm.app" ||
    env("LC_TERMINAL") === "iTerm2";
  const text = plainText(message).replaceAll(";", ",");
  const sequence = isITerm
    ? `\x1b]9;zenmux-usage: ${text}\x07`
    : `\x1b]777;notify;zenmux-usage;${text}\x07`;
  return env("TMUX")
    ? `\x1bPtmux;${sequence.replaceAll("\x1b", "\x1b\x1b")}\x1b\\`
    : sequence;
}
