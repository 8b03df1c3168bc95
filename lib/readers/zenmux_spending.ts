/** Reads what a ZenMux account was really charged today and in this month. */
import type { ZenMuxClient } from "../client/zenmux_client.ts";
import {
  CHARGED_TYPES,
  type Cost,
  type CostRows,
} from "../client/zenmux_usage.ts";
import { ApiError } from "../errors.ts";
import { spendingWindows } from "../quota/budget.ts";
import { correctedTime, type Reading } from "../quota/reading.ts";
import { sum } from "../sums.ts";
import { dayOf } from "../time.ts";

export async function readSpending(
  client: ZenMuxClient,
  { now, previous }: { now(): number; previous?: Reading | null },
): Promise<Reading> {
  // The time of the request counts, because midnight may pass before the reply.
  const sentAt = now();
  const period = apiDay(sentAt).slice(0, 6);
  const { data, serverTime } = await client.cost({
    period,
    billTypes: CHARGED_TYPES,
  }).catch(explainForbidden);
  const takenAt = correctedTime(sentAt, serverTime);
  const today = apiDay(takenAt);
  if (!today.startsWith(period)) {
    throw new ApiError(
      "unexpected_reply",
      "This machine's clock and ZenMux's are in different months. Check the clock",
      { brief: "wrong clock", isTransient: true },
    );
  }
  const { day, month } = spendingWindows(charges(data, today), takenAt);
  const earlier = previous?.windows
    .find(({ name, resetsAt }) =>
      name === month.name && resetsAt === month.resetsAt
    );
  // Otherwise one empty reply would lift a spent budget.
  if (month.spentUsd === 0 && (earlier?.spentUsd ?? 0) > 0) {
    throw new ApiError(
      "unexpected_reply",
      "ZenMux no longer reports this month's charges. Try again later",
      { isTransient: true },
    );
  }
  return { takenAt, windows: [day, month], notices: [], details: {} };
}

/**
 * A bad key gets HTTP 403 too, perhaps with the same words. But then the
 * subscription fails as well, and its error is the one that is shown.
 */
function explainForbidden(error: unknown): never {
  const isRefused = error instanceof ApiError && error.kind === "auth" &&
    error.status === 403;
  if (!isRefused) throw error;
  throw new ApiError(
    "auth",
    "ZenMux does not tell this key the cost (HTTP 403), as for an organisation's key. Use a personal key, or remove the budget",
    { status: error.status, brief: "not allowed" },
  );
}

/** The day in UTC, as the API writes it: `20260422`. */
function apiDay(time: number): string {
  return dayOf(time).replaceAll("-", "");
}

/** A figure is `null` if there was use, but the reply does not say its cost. */
function charges(
  { summary, analysis }: Cost<CostRows>,
  today: string,
): { day: number | null; month: number | null } {
  // The lists are views of the same use, so only one of them is added up.
  const rows = [
    analysis.costByModel,
    analysis.costByApiKey,
    analysis.costByTokenType,
  ].find((list) => list.length > 0);
  if (!rows) {
    const wasUsed = summary?.totalCost || summary?.requestCounts;
    const month = wasUsed ? summary.totalCost : 0;
    return { day: month === 0 ? 0 : null, month };
  }

  const month = summary?.totalCost ?? sum(rows.map((row) => row.billAmount));
  const hasDays = rows.every(({ bizTime }) => /^\d{8}/.test(bizTime ?? ""));
  if (!hasDays) return { day: null, month };
  // ZenMux's day may end before UTC's, so a later row is today's too.
  const amounts = rows.filter(({ bizTime }) => (bizTime ?? "") >= today)
    .map((row) => row.billAmount);
  return { day: amounts.length > 0 ? sum(amounts) : 0, month };
}
