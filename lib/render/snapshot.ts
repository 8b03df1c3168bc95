/** The quota block of one ZenMux account. */
import type { QuotaWindow, Subscription } from "../client/zenmux_account.ts";
import { budgetProblemText, spendingFailure } from "../quota/budget.ts";
import { creditFailure } from "../quota/credit.ts";
import { isBudget } from "../quota/reading.ts";
import { windowTitle } from "../quota/severity.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { peak } from "../sums.ts";
import { DAY } from "../time.ts";
import { accountFailure } from "./account.ts";
import { creditText, UNLESS_TOKEN_PACK } from "./phrases.ts";
import { paceText } from "./status.ts";
import { gauge } from "./text/chart.ts";
import { blocks, dotted, hanging, pad, widthOf } from "./text/layout.ts";
import { trimmed, usedPercent } from "./text/numbers.ts";
import { localTime, timeAndCountdown } from "./text/time.ts";
import { type Color, paint, SEVERITY_COLORS, type View } from "./text/view.ts";

const MIN_GAUGE = 5;
const MAX_GAUGE = 30;
const LABEL_WIDTH = 9;
const SHARE_WIDTH = "100.00%".length;
/** The room that is kept for the amounts. It is enough for the largest plan. */
const AMOUNTS_WIDTH = "   10000.11 / 12000 flows   $202.95 / $202.95".length;
const CYCLE_NOTICE_MS = 7 * DAY;
const INTERVALS = new Map([["month", "mo"], ["year", "yr"]]);

/** A gauge with its figures. A text that is not known is empty. */
interface Row {
  label: string;
  ratio: number | null;
  /** What is counted, such as `57.2 / 800 flows`. */
  detail: string;
  dollars: string;
}

export function renderSnapshot(standing: Standing, view: View): string[] {
  const { error, spending } = standing;
  // When both requests fail, they usually do so for the same cause.
  if (error && (!spending || spending.error)) {
    return accountFailure(error, view);
  }
  const data = standing.reply as Subscription | undefined;
  const indented = (lines: string[]) =>
    lines.flatMap((line) => hanging("  ", line, view));
  const title = [
    ...data ? hanging("", titleOf(data, standing, view), view) : [],
    ...error ? accountFailure(error, view) : [],
  ];
  const subscribed = standing.isPlanless ? null : data;
  const remarks = indented([
    ...data ? planRemarks(data, standing, view) : [],
    ...budgetRemarks(standing, view),
    ...creditRemarks(standing, view),
  ]);
  const ofPlan = subscribed ? planRows(subscribed) : [];
  const rows = [...ofPlan, ...standing.windows.filter(isBudget).map(budgetRow)];
  if (rows.length === 0) return [...title, ...remarks];
  return blocks(title, gaugeRows(rows, view), [
    ...subscribed ? indented(totals(subscribed)) : [],
    ...resetsAndPace(standing, view),
    ...remarks,
  ]);
}

function usd(value: number): string {
  return `$${value.toFixed(2)}`;
}

function titleOf(
  data: Subscription,
  standing: Standing,
  view: View,
): string {
  const { plan, account_status: health, effective_usd_per_flow: rate } = data;
  const color = standing.block?.by === "account" ? "red" : "yellow";
  const alarm = health && health !== "healthy"
    ? paint(paint(`⚠ ${health}`, color, view), "bold", view)
    : null;
  if (!plan || standing.isPlanless) return dotted("No subscription", alarm);
  return "ZenMux Subscription — " +
    dotted(
      planTitle(plan),
      alarm ?? health,
      rate !== null && `$${trimmed(rate, 8)}/flow`,
    );
}

/** `Ultra plan ($200/mo)`. */
export function planTitle(plan: NonNullable<Subscription["plan"]>): string {
  const { tier, amount_usd: amount, interval } = plan;
  const per = interval ? `/${INTERVALS.get(interval) ?? interval}` : "";
  const price = amount === null
    ? ""
    : ` (${usd(amount).replace(".00", "")}${per})`;
  return `${tier.charAt(0).toUpperCase()}${tier.slice(1)} plan${price}`;
}

function planRows({ quota_5_hour, quota_7_day }: Subscription): Row[] {
  if (!quota_5_hour || !quota_7_day) return [];
  return [planRow("5 hour", quota_5_hour), planRow("7 day", quota_7_day)];
}

function planRow(label: string, quota: QuotaWindow): Row {
  const { used_flows, max_flows, used_value_usd, max_value_usd } = quota;
  return {
    label,
    ratio: quota.usage_percentage,
    detail: used_flows === null || max_flows === null
      ? ""
      : `${trimmed(used_flows)} / ${trimmed(max_flows)} flows`,
    dollars: used_value_usd === null || max_value_usd === null
      ? ""
      : `${usd(used_value_usd)} / ${usd(max_value_usd)}`,
  };
}

function budgetRow(
  { name, usedRatio, spentUsd, limitUsd }: WindowStanding,
): Row {
  const dollars = [spentUsd, limitUsd]
    .map((amount) => typeof amount === "number" ? usd(amount) : "?");
  return {
    label: name.replace("d", " day"),
    ratio: usedRatio,
    detail: "budget",
    dollars: dollars.join(" / "),
  };
}

function gaugeRows(rows: Row[], view: View): string[] {
  const detailWidth = peak(rows.map(({ detail }) => detail.length));
  const width = gaugeWidth(view);
  const parts = rows.map(({ label, ratio, detail, dollars }) => ({
    bar:
      `  ${pad(label, LABEL_WIDTH)}${
        gauge(ratio, width, { ...view, barColor: bandOf(ratio ?? 0) })
      } ` +
      usedPercent(ratio, 2).padStart(SHARE_WIDTH),
    detail,
    dollars,
  }));
  const lines = parts.map(({ bar, detail, dollars }) =>
    `${bar}   ${pad(detail, detailWidth)}   ${dollars}`.trimEnd()
  );
  if (peak(lines.map(widthOf)) <= (view.columns ?? Infinity)) return lines;
  // The amounts go below their gauges.
  return parts.flatMap(({ bar, detail, dollars }) => [
    bar,
    ...hanging(pad("", 2 + LABEL_WIDTH), dotted(detail, dollars), view),
  ]);
}

/** The snapshot's bars have three bands of their own, whatever the severity. */
function bandOf(ratio: number): Color {
  return ratio < 0.6 ? "green" : ratio <= 0.85 ? "yellow" : "red";
}

/** It depends on the terminal alone, so every account gets the same width. */
function gaugeWidth({ columns }: View): number {
  const frame = "  [] ".length + LABEL_WIDTH + SHARE_WIDTH;
  const room = (columns ?? Infinity) - frame;
  const besideAmounts = room - AMOUNTS_WIDTH;
  const available = besideAmounts >= MIN_GAUGE ? besideAmounts : room;
  return Math.max(1, Math.min(available, MAX_GAUGE));
}

function totals({ quota_7_day, quota_monthly }: Subscription): string[] {
  const consumed = quota_7_day?.used_value_usd ?? null;
  const { max_flows = null, max_value_usd = null } = quota_monthly ?? {};
  const cap = dotted(
    max_flows !== null && `${trimmed(max_flows)} flows`,
    max_value_usd !== null && usd(max_value_usd),
  );
  return [
    consumed !== null &&
    `Tokens consumed (estimated USD value): ${usd(consumed)}`,
    cap !== "" && `Monthly cap: ${cap}`,
  ].filter((line) => line !== false);
}

function resetsAndPace(standing: Standing, view: View): string[] {
  const { windows, now } = standing;
  const resets = windows.flatMap(({ name, resetsAt }) =>
    resetsAt === null ? [] : `${name} → ${timeAndCountdown(resetsAt, now)}`
  );
  const paces = windows.flatMap(({ name, forecast }) =>
    forecast ? `${name} ${paceText(forecast, view)}` : []
  );
  return [
    ...perWindow("  Next reset: ", resets, view),
    ...perWindow("  Pace: ", paces, view),
  ];
}

/** The parts on one line where they fit, else one under the other. */
function perWindow(lead: string, parts: string[], view: View): string[] {
  if (parts.length === 0) return [];
  const line = lead + parts.join("  ·  ");
  if (widthOf(line) <= (view.columns ?? Infinity)) return [line];
  return parts.flatMap((part, index) =>
    hanging(index === 0 ? lead : pad("", lead.length), part, view)
  );
}

function planRemarks(
  data: Subscription,
  standing: Standing,
  view: View,
): string[] {
  const { now, countdowns } = standing;
  const end = Date.parse(data.plan?.expires_at ?? "");
  if (standing.hasExpired) {
    return [paint(`Plan expired ${localTime(end)}`, "yellow", view)];
  }
  if (standing.isPlanless) return [];

  const lines = [];
  const resets = data.quota_5_hour?.remaining_resets;
  if (resets) lines.push(`Early resets left: ${resets}`);
  // We do not know whether the plan then renews, so this is not a warning.
  if (end - now <= CYCLE_NOTICE_MS) {
    lines.push(`Cycle ends ${timeAndCountdown(end, now)}`);
  }

  const spent = countdowns.find((one) => one.isSpent && !isBudget(one));
  if (!spent) return lines;
  const until = spent.resetsAt === null
    ? "it resets"
    : timeAndCountdown(spent.resetsAt, now);
  const fact = `${spent.name} window is spent`;
  const text = spent.state === "blocked"
    ? `Blocked until ${until}: the ${fact}`
    : spent.state === "on_credit"
    ? `The ${fact}: on paid credit until ${until}`
    : `The ${fact} until ${until}. Requests fail unless Extra Usage is on`;
  lines.push(paint(text, SEVERITY_COLORS[spent.severity], view));
  if (standing.usefulResets) {
    lines.push("An early reset would free the 5h window now");
  }
  return lines;
}

function budgetRemarks(standing: Standing, view: View): string[] {
  const { countdowns, spending, budgetProblem, now } = standing;
  const spent = countdowns.find((one) => one.isSpent && isBudget(one));
  const lines = [];
  if (spent?.resetsAt) {
    const until = timeAndCountdown(spent.resetsAt, now);
    lines.push(`The ${windowTitle(spent)} is spent until ${until}`);
  }
  if (spending?.error) lines.push(`The ${spendingFailure(spending.error)}`);
  if (budgetProblem) lines.push(budgetProblemText(budgetProblem));
  return lines.map((line) => paint(line, "red", view));
}

/** The credit, which is read only where it pays, or has a minimum. */
function creditRemarks(standing: Standing, view: View): string[] {
  const { credit } = standing;
  if (!credit) return [];
  if (credit.error) {
    const text = `The ${creditFailure(credit.error)}`;
    return [paint(text, "yellow", view)];
  }
  const text = `Pay-as-you-go credit: ${creditText(standing)}`;
  const isOverdue = credit.balances.some(({ amount }) => amount < 0);
  const ofMinimum = standing.notices
    .filter(({ topic }) => topic === "balance" || topic === "minimum");
  const warnings = credit.hasRunOut
    ? [`The credit has run out, ${UNLESS_TOKEN_PACK}`]
    : ofMinimum.map(({ reason }) => `The ${reason}`);
  return [
    isOverdue ? paint(`${text}, overdue`, "red", view) : text,
    ...warnings.map((warning) => paint(warning, "yellow", view)),
  ];
}
