/** The quota block of one ZenMux account. */
import { adviceToRun } from "../advice.ts";
import type { QuotaWindow, Subscription } from "../client/zenmux_account.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { peak } from "../sums.ts";
import { DAY } from "../time.ts";
import { paceText } from "./status.ts";
import { gauge } from "./text/chart.ts";
import {
  blocks,
  dotted,
  hanging,
  pad,
  type Text,
  widthOf,
} from "./text/layout.ts";
import { trimmed, usedPercent } from "./text/numbers.ts";
import { localTime, timeAndCountdown } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";

const MIN_GAUGE = 5;
const MAX_GAUGE = 30;
const CYCLE_NOTICE_MS = 7 * DAY;
const INTERVALS = new Map([["month", "mo"], ["year", "yr"]]);

export function renderSnapshot(
  data: Subscription,
  status: AccountStatus,
  view: View,
): string[] {
  const { quota_5_hour: short, quota_7_day: long } = data;
  const title = hanging("", titleOf(data, status, view), view);
  const remarks = notices(data, status, view).flatMap((line) =>
    hanging("  ", line, view)
  );
  if (!short || !long) return data.plan ? [...title, ...remarks] : title;
  return blocks(title, gaugeRows(short, long, view), [
    ...totals(data).flatMap((line) => hanging("  ", line, view)),
    ...resetsAndPace(status, view),
    ...remarks,
  ]);
}

function usd(value: number): string {
  return `$${value.toFixed(2)}`;
}

function titleOf(
  data: Subscription,
  status: AccountStatus,
  view: View,
): Text {
  const { plan, account_status: health, effective_usd_per_flow: rate } = data;
  const color = status.isAccountBlocked ? "red" : "yellow";
  const alarm = health && health !== "healthy"
    ? paint(paint(`⚠ ${health}`, color, view), "bold", view)
    : null;
  if (!plan) {
    const lead = `${
      dotted("No subscription", alarm)
    }. For pay-as-you-go credit`;
    return adviceToRun(lead, "zenmux-usage balance");
  }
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

function gaugeRows(
  short: QuotaWindow,
  long: QuotaWindow,
  view: View,
): string[] {
  const quotas = Object.entries({ "5 hour": short, "7 day": long });
  const rows = quotas.map(([label, quota]) => {
    const { used_flows, max_flows, used_value_usd, max_value_usd } = quota;
    return {
      lead: `  ${pad(label, 9)}`,
      ratio: quota.usage_percentage,
      flows: used_flows === null || max_flows === null
        ? ""
        : `${trimmed(used_flows)} / ${trimmed(max_flows)} flows`,
      value: used_value_usd === null || max_value_usd === null
        ? ""
        : `${usd(used_value_usd)} / ${usd(max_value_usd)}`,
    };
  });
  const flowsWidth = peak(rows.map(({ flows }) => flows.length));
  const shares = rows.map(({ ratio }) =>
    ` ${usedPercent(ratio, 2).padStart(7)}`
  );
  const amounts = rows.map(({ flows, value }) =>
    `   ${pad(flows, flowsWidth)}   ${value}`.trimEnd()
  );

  const frame = "  5 hour   []".length + peak(shares.map(widthOf));
  const room = (view.columns ?? Infinity) - frame;
  const besideAmounts = room - peak(amounts.map(widthOf));
  // Where even a short gauge leaves no room, the amounts go below it.
  const isStacked = besideAmounts < MIN_GAUGE;
  const available = isStacked ? room : besideAmounts;
  const width = Math.max(1, Math.min(available, MAX_GAUGE));
  return rows.flatMap(({ lead, ratio }, index) => {
    const row = lead + gauge(ratio, width, view) + shares[index];
    return isStacked
      ? [row, ...hanging(pad("", lead.length), amounts[index]!.trim(), view)]
      : [row + amounts[index]];
  });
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

function resetsAndPace({ windows, now }: AccountStatus, view: View): string[] {
  const resets = windows.flatMap(({ name, resetsAt }) =>
    resetsAt === null ? [] : `${name} → ${timeAndCountdown(resetsAt, now)}`
  );
  const paces = windows.flatMap(({ name, pace }) =>
    pace ? `${name} ${paceText(pace, view)}` : []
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

function notices(
  data: Subscription,
  status: AccountStatus,
  view: View,
): string[] {
  const { now, isPlanless } = status;
  if (isPlanless) {
    return [paint("The free tier has no API access", "yellow", view)];
  }
  const lines = [];
  const resets = data.quota_5_hour?.remaining_resets;
  if (resets) lines.push(`Early resets left: ${resets}`);

  const end = Date.parse(data.plan?.expires_at ?? "");
  if (end <= now) {
    lines.push(paint(`Plan expired ${localTime(end)}`, "yellow", view));
  } // We do not know whether the plan then renews, so this is not a warning.
  else if (end - now <= CYCLE_NOTICE_MS) {
    lines.push(`Cycle ends ${timeAndCountdown(end, now)}`);
  }

  const { spent } = status;
  if (!spent) return lines;
  const until = spent.resetsAt === null
    ? "it resets"
    : timeAndCountdown(spent.resetsAt, now);
  const text = status.hasOverage === undefined
    ? `The ${spent.name} window is spent until ${until}. Requests fail unless Extra Usage is on`
    : status.hasOverage
    ? `The ${spent.name} window is spent: on paid credit until ${until}`
    : `Blocked until ${until}: the ${spent.name} window is spent`;
  lines.push(paint(text, spent.blocks ? "red" : "yellow", view));
  if (status.usefulResets) {
    lines.push("An early reset would free the 5h window now");
  }
  return lines;
}
