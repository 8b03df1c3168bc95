/** The block of `plan` for one account. */
import type { Plan } from "../spending/plan.ts";
import type { Week } from "../spending/week.ts";
import { peak } from "../sums.ts";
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

const LABEL_WIDTH = 12;

export function renderPlan(plan: Plan, view: View): string[] {
  const { subscription, cycle, noCycle } = plan;
  const title = subscription.plan &&
    dotted(
      planTitle(subscription.plan),
      cycle && `day ${cycle.day} of ${cycle.days}`,
    );
  return blocks(
    title ? hanging("", title, view) : [],
    noCycle
      ? hanging(title ? "  " : "", noCycleMessage(plan), view)
      : cycleRows(plan, view),
    plan.week ? weekRows(plan.week, plan.now, view) : [],
  );
}

function noCycleMessage({ noCycle, subscription }: Plan): string {
  const end = subscription.plan?.expires_at;
  const when = end && localTime(Date.parse(end));
  if (noCycle === "no subscription") {
    return "No subscription. For what requests cost, run: zenmux-usage cost";
  }
  if (noCycle === "free tier") {
    return "The free tier has no API access, so there is nothing to weigh.";
  }
  if (noCycle === "expired") {
    return `The plan expired ${when}, so there is no cycle to weigh.`;
  }
  return when
    ? `The plan runs until ${when}, over a month away, so its cycle is not known.`
    : "ZenMux gives no end for the plan, so its cycle is not known.";
}

function row(label: string, text: string | false, view: View): string[] {
  return text ? hanging(`  ${pad(label, LABEL_WIDTH)}`, text, view) : [];
}

function cycleRows(
  { subscription, cycle, value, extraUsd, error }: Plan,
  view: View,
): string[] {
  const cap = subscription.quota_monthly?.max_value_usd;
  const price = subscription.plan?.amount_usd;
  const room = pageWidth(view) - LABEL_WIDTH - 2;
  const worth = (usd: number) =>
    dotted(money(usd), !!price && `${trimmed(usd / price, 1)}× the price`);
  const { used = null, projected = null, daily = [], isLow } = value ?? {};
  return [
    ...heading("This cycle, estimated", view),
    ...row(
      "Dates",
      `${localTime(cycle!.startsAt)} to ${localTime(cycle!.endsAt)}`,
      view,
    ),
    ...row("Value", !!value && orNoData(used, worth), view),
    ...row(
      "Cap",
      used !== null && !!cap &&
        `${gauge(used / cap, Math.min(room - 2, 30), view)} ${
          usedPercent(used / cap)
        } of ${money(cap)}`,
      view,
    ),
    ...row(
      "By day",
      daily.length > 0 && paint(sparkline(daily, peak(daily)), "cyan", view),
      view,
    ),
    ...row(
      "Projected",
      used !== null &&
        (projected === null
          ? "too early to say"
          : `≈ ${worth(projected)}, ${
            projected === cap ? "the cap, " : ""
          }at this pace`),
      view,
    ),
    ...row(
      "Real money",
      !!extraUsd &&
        paint(
          `${money(extraUsd)} of Extra Usage, charged apart`,
          "yellow",
          view,
        ),
      view,
    ),
    ...isLow
      ? note(
        `The estimate is low: the 7-day window alone is worth ${
          money(subscription.quota_7_day!.used_value_usd!)
        }.`,
        view,
        "yellow",
      )
      : [],
    ...error ? note(`Cannot read the cost: ${error.message}`, view, "red") : [],
  ];
}

function weekRows(week: Week, now: number, view: View): string[] {
  const flows = (count: number) => `${grouped(Math.floor(count))} flows`;
  const { resetsAt, usdPerDay } = week;
  return [
    ...heading("This week, exactly", view),
    ...row("Usable now", orNoData(week.usableNow, flows), view),
    ...row(
      "Left",
      orNoData(
        week.fullWindows,
        (count) => plural(count, "full 5-hour window"),
      ),
      view,
    ),
    ...row(
      "Per day",
      dotted(
        orNoData(week.flowsPerDay, flows),
        usdPerDay !== null && money(usdPerDay),
      ),
      view,
    ),
    ...row(
      "Resets",
      resetsAt === null
        ? "7 days after its first request"
        : timeAndCountdown(resetsAt, now),
      view,
    ),
  ];
}
