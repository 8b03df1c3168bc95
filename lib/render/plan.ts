/** The block of `plan` for one account. */
import { adviceToRun } from "../advice.ts";
import type { Plan } from "../spending/plan.ts";
import type { Week } from "../spending/week.ts";
import { peak } from "../sums.ts";
import { isoTime } from "../time.ts";
import { windowFacts } from "./events.ts";
import { planTitle } from "./snapshot.ts";
import { gauge, sparkline } from "./text/chart.ts";
import { blocks, dotted, hanging, heading, note, pad } from "./text/layout.ts";
import {
  grouped,
  money,
  orNoData,
  plural,
  trimmed,
  usedPercent,
} from "./text/numbers.ts";
import { localTime, timeAndCountdown } from "./text/time.ts";
import { pageWidth, paint, type View } from "./text/view.ts";
import type { Text } from "./text/words.ts";

const LABEL_WIDTH = 14;

export function renderPlan(plan: Plan, view: View): string[] {
  const { subscription, cycle, noCycle, week, standing, error } = plan;
  const title = !standing.isPlanless && subscription.plan &&
    dotted(
      planTitle(subscription.plan),
      cycle && `day ${cycle.day} of ${cycle.days}`,
    );
  return blocks(
    title ? hanging("", title, view) : [],
    noCycle ? hanging(title ? "  " : "", noCycleMessage(plan), view) : section(
      "Estimates for this billing cycle",
      cycleRows(plan, view),
      view,
    ),
    error ? note(`Cannot read the cost: ${error.message}`, view, "red") : [],
    week
      ? section(
        "Until the 7-day window resets",
        weekRows(week, standing.now),
        view,
      )
      : [],
    warningsOf(plan).flatMap(({ kind, message }) =>
      note(message, view, kind === "critical" ? "red" : "yellow")
    ),
  );
}

/**
 * What the reader must know besides the figures. Text and JSON both have it.
 */
function warningsOf(
  { standing, subscription, value }: Plan,
): { kind: string; message: string }[] {
  const weekUsd = orNoData(subscription.quota_7_day?.used_value_usd, money);
  const messages = {
    not_reported:
      "ZenMux reports no cost for this cycle, although a window shows use. So the value is not known.",
    estimate_low:
      `The estimate is low: the 7-day window alone is worth ${weekUsd}.`,
    over_cap:
      "The estimate has reached the monthly cap. ZenMux may refuse requests, whatever the week has left.",
    not_monthly:
      "The price is not given for a month, so the value is not compared with it.",
  };
  const { severity, reason, cause } = standing;
  const message = `Nothing is usable now: ${
    cause ? windowFacts(cause, standing) : reason
  }.`;
  return [
    ...severity === "critical" ? [{ kind: "critical", message }] : [],
    ...(value?.caveats ?? []).map((kind) => ({
      kind,
      message: messages[kind],
    })),
  ];
}

function noCycleMessage({ noCycle, subscription }: Plan): Text {
  const end = subscription.plan?.expires_at;
  const when = end && localTime(Date.parse(end));
  if (noCycle === "no subscription") {
    return adviceToRun(
      "No subscription. For what requests cost",
      "zenmux-usage cost",
    );
  }
  if (noCycle === "expired") {
    return `The plan expired ${when}, so it has no current cycle.`;
  }
  return when
    ? `The plan runs until ${when}, over a month away, so its cycle is not known.`
    : "ZenMux gives no end for the plan, so its cycle is not known.";
}

/** Each row's text by its label. A row without text is left out. */
type Rows = Record<string, string | false>;

function section(title: string, rows: Rows, view: View): string[] {
  const lines = Object.entries(rows).flatMap(([label, text]) =>
    text ? hanging(`  ${pad(label, LABEL_WIDTH)}`, text, view) : []
  );
  return [...heading(title, view), ...lines];
}

function cycleRows(
  { subscription, cycle, value, extraUsd }: Plan,
  view: View,
): Rows {
  const { used = null, projected = null, multiple = null, daily = [] } =
    value ?? {};
  const cap = subscription.quota_monthly?.max_value_usd;
  const price = multiple !== null && subscription.plan?.amount_usd;
  const worth = (usd: number) =>
    dotted(money(usd), !!price && `${trimmed(usd / price, 1)}× the price`);
  const width = Math.min(pageWidth(view) - LABEL_WIDTH - 4, 30);
  const share = (ratio: number) =>
    `${gauge(ratio, width, view)} ${usedPercent(ratio)}`;
  const projection = (usd: number) =>
    usd === cap
      ? `you will reach the cap of ${worth(usd)}`
      : `you will use ≈ ${worth(usd)}`;
  return {
    "Dates": cycle !== null &&
      `${localTime(cycle.startsAt)} to ${localTime(cycle.endsAt)}`,
    "Value": !!value && orNoData(used, worth),
    "Cap": used !== null && !!cap && `${share(used / cap)} of ${money(cap)}`,
    "By day": paint(sparkline(daily, peak(daily)), "cyan", view),
    "At this pace": used !== null &&
      (projected === null ? "too early to say" : projection(projected)),
    "Real money": !!extraUsd &&
      paint(
        `${money(extraUsd)} of Extra Usage, charged separately`,
        "yellow",
        view,
      ),
  };
}

function weekRows(week: Week, now: number): Rows {
  const { usableNow, fullWindows, flowsPerDay, usdPerDay, resetsAt } = week;
  const flows = (count: number) => `${grouped(Math.floor(count))} flows`;
  return {
    "Usable now": orNoData(usableNow, flows),
    "Left": orNoData(fullWindows, (n) => plural(n, "full 5-hour window")),
    "Per day": dotted(
      orNoData(flowsPerDay, flows),
      usdPerDay !== null && money(usdPerDay),
    ),
    "Resets": resetsAt === null
      ? "7 days after its first request"
      : timeAndCountdown(resetsAt, now),
  };
}

/** An account's figures for `--json`. What is not known is `null`. */
export function planJson(plan: Plan | null): object {
  const { subscription, cycle, value, week } = plan ?? {};
  return {
    plan: subscription?.plan?.tier ?? null,
    price_usd: subscription?.plan?.amount_usd ?? null,
    cycle: {
      starts_at: isoTime(cycle?.startsAt),
      ends_at: isoTime(cycle?.endsAt),
    },
    used_value_usd: value?.used ?? null,
    projected_value_usd: value?.projected ?? null,
    cap_value_usd: week && subscription?.quota_monthly?.max_value_usd || null,
    value_multiple: value?.multiple ?? null,
    extra_usage_usd: plan?.extraUsd ?? null,
    week: {
      usable_now_flows: week?.usableNow ?? null,
      full_windows_left: week?.fullWindows ?? null,
      flows_per_day: week?.flowsPerDay ?? null,
    },
    warnings: plan ? warningsOf(plan) : [],
  };
}
