/** Turns a ZenMux subscription into a reading. */
import type {
  Balance,
  QuotaWindow,
  Subscription,
} from "../client/zenmux_account.ts";
import type { Alert, Reading, Window } from "./reading.ts";

export function readZenMux(data: Subscription, takenAt: number): Reading {
  const { plan, account_status, quota_5_hour, quota_7_day } = data;
  const alerts: Alert[] = [];
  if (account_status && account_status !== "healthy") {
    const isShutOut = ["suspended", "banned"].includes(account_status);
    alerts.push({
      severity: isShutOut ? "critical" : "warning",
      reason: `account is ${account_status}`,
    });
  }
  if (!plan) alerts.push({ severity: "unknown", reason: "no subscription" });

  return {
    takenAt,
    windows: [...toWindow("5h", quota_5_hour), ...toWindow("7d", quota_7_day)],
    alerts,
    details: {
      plan: plan?.tier ?? null,
      plan_expires_at: plan?.expires_at ?? null,
      account_status,
      remaining_resets: quota_5_hour?.remaining_resets ?? null,
      counts: { "5h": flows(quota_5_hour), "7d": flows(quota_7_day) },
    },
  };
}

export function readCredit(data: Balance, takenAt: number): Reading {
  const creditUsd = data.total_credits;
  return { takenAt, windows: [], alerts: [], creditUsd, details: {} };
}

function toWindow(name: string, quota: QuotaWindow | null): Window[] {
  if (!quota || quota.max_flows === 0) return [];
  return [{
    name,
    kind: "plan",
    usedRatio: quota.usage_percentage,
    resetsAt: quota.resets_at ? Date.parse(quota.resets_at) : null,
    blocks: quota.usage_percentage >= 1,
  }];
}

function flows(quota: QuotaWindow | null): Record<string, unknown> | null {
  return quota && { remaining: quota.remaining_flows, limit: quota.max_flows };
}
