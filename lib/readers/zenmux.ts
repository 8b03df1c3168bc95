/** Turns a ZenMux subscription into a reading. */
import type { QuotaWindow, Subscription } from "../client/zenmux_account.ts";
import type { ZenMuxClient } from "../client/zenmux_client.ts";
import type { Notice, Reading, Window } from "../quota/reading.ts";
import { windowOfLength } from "../quota/window_names.ts";
import { DAY, HOUR } from "../time.ts";
import { planWindow } from "./plan_parts.ts";

const REFUSED = ["suspended", "banned"];
const RESTRICTED = ["abusive", ...REFUSED];

const NO_PLAN = { plan: null, quota_5_hour: null, quota_7_day: null };

export function readZenMux(
  data: Subscription,
  takenAt: number,
  hasOverage?: boolean,
): Reading {
  const { account_status } = data;
  const isExpired = !isFreeTier(data) && hasExpired(data.plan, takenAt);
  const { plan, quota_5_hour, quota_7_day } = isFreeTier(data) || isExpired
    ? NO_PLAN
    : data;
  const windows = [
    ...toWindow(5 * HOUR, quota_5_hour),
    ...toWindow(7 * DAY, quota_7_day),
  ].map((window) => hasOverage ? { ...window, blocks: false } : window);

  const notices = accountNotices(account_status);
  if (!plan) {
    const reason = isExpired ? "plan expired" : "no subscription";
    notices.push({ topic: "plan", severity: "unknown", reason });
  }

  // An early reset frees only the 5h window, and lifts no restriction.
  const spent = windows.findLast(({ isSpent }) => isSpent);
  const resetsLeft = quota_5_hour?.remaining_resets ?? 0;
  const wouldResetHelp = spent?.name === "5h" &&
    !RESTRICTED.includes(account_status ?? "");
  return {
    takenAt,
    windows,
    notices,
    hasOverage,
    hasBalance: true,
    planName: isExpired ? undefined : data.plan?.tier,
    isPlanless: !plan,
    hasExpired: isExpired,
    usefulResets: wouldResetHelp && resetsLeft > 0 ? resetsLeft : undefined,
    details: {
      plan: data.plan?.tier ?? null,
      plan_expires_at: (isExpired ? data.plan : plan)?.expires_at ?? null,
      account_status,
      remaining_resets: quota_5_hour?.remaining_resets ?? null,
      counts: { "5h": flows(quota_5_hour), "7d": flows(quota_7_day) },
    },
    reply: data,
  };
}

function accountNotices(status: string | null): Notice[] {
  if (!status || status === "healthy") return [];
  const isKnown = ["monitored", ...RESTRICTED].includes(status);
  return [{
    topic: "account",
    severity: REFUSED.includes(status) ? "critical" : "warning",
    reason: `account is ${status}`,
    ownWords: isKnown ? undefined : "account has an unknown status",
  }];
}

function hasExpired(plan: Subscription["plan"], now: number): boolean {
  return Date.parse(plan?.expires_at ?? "") <= now;
}

/**
 * The free tier's windows limit only the web chat. Its API calls are paid from
 * credit, so it counts as no subscription.
 */
function isFreeTier({ plan }: Subscription): boolean {
  return plan?.tier.toLowerCase() === "free";
}

export async function readCredit(
  client: ZenMuxClient,
  now: () => number,
): Promise<Reading> {
  const { data } = await client.balance();
  const balances = [{ amount: data.total_credits, currency: data.currency }];
  return { takenAt: now(), windows: [], notices: [], balances, details: {} };
}

function toWindow(lengthMs: number, quota: QuotaWindow | null): Window[] {
  if (!quota || quota.max_flows === 0) return [];
  return [planWindow({
    ...windowOfLength(lengthMs),
    usedRatio: quota.usage_percentage,
    resetsAt: quota.resets_at ? Date.parse(quota.resets_at) : null,
    capacity: quota.max_flows ?? undefined,
    spentUsd: quota.used_value_usd,
    limitUsd: quota.max_value_usd ?? undefined,
  })];
}

function flows(quota: QuotaWindow | null): Record<string, unknown> | null {
  return quota && { remaining: quota.remaining_flows, limit: quota.max_flows };
}
