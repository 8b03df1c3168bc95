/** Turns the headers of an Anthropic-compatible probe into a reading. */
import type { Probe } from "../client/probe_anthropic.ts";
import type { Notice, Reading, Window } from "../quota/reading.ts";
import { isWindowName, spanOf } from "../quota/window_names.ts";
import { parseDuration, SECOND } from "../time.ts";

const UNIFIED = "anthropic-ratelimit-unified-";
const BUCKETS = ["tokens", "input-tokens", "output-tokens", "requests"];
const MODEL_SUFFIXES = ["", "_opus", "_sonnet", "_haiku", "_oi"];

export function readAnthropic(probe: Probe, takenAt: number): Reading {
  const { headers } = probe;
  const unified = (suffix: string) => headers[UNIFIED + suffix] ?? null;
  const claim = unified("representative-claim");
  const binding = claim?.replace("five_hour", "5h").replace("seven_day", "7d");
  const buckets = BUCKETS.flatMap((name) => bucket(name, probe));
  const windows = [...planWindows(headers, binding), ...buckets];

  const notices: Notice[] = [];
  const warn = (topic: Notice["topic"], reason: string, ownWords?: string) =>
    notices.push({ topic, severity: "warning", reason, ownWords });
  if (probe.shortage) {
    const reason = probe.shortage === "credit"
      ? "out of credit"
      : "quota spent";
    notices.push({ topic: "shortage", severity: "critical", reason });
  }
  const isServed = !probe.rateLimited && !probe.shortage;
  const hasPlan = windows.some(({ kind }) => kind === "plan");
  const isOnOverage = isServed &&
    (unified("overage-in-use") === "true" || claim === "overage" && !hasPlan);
  const hasOverage = isOnOverage ||
    /^allowed/.test(unified("overage-status") ?? "");
  const spent = windows.filter(({ kind, blocks }) => kind === "plan" && blocks);
  // The window of one model does not block, so it cannot show that it is paid.
  if (hasOverage && spent.some(({ isForOneModel }) => isForOneModel)) {
    warn("window", "running on paid overage");
  }
  if (isOnOverage) warn("overage", "on paid overage");
  for (const window of spent) {
    // A window such as `7d_opus` limits one model, and the probe's was served.
    const limitsOneModel = window.isForOneModel && isServed;
    window.blocks = !hasOverage && !limitsOneModel;
  }
  const near = windows.find(({ name }) =>
    unified(`${name}-status`) === "allowed_warning"
  );
  if (near || unified("status") === "allowed_warning") {
    warn(
      "near_limit",
      `${near?.name ?? binding ?? "quota"} near its limit`,
      "a window is near its limit",
    );
  }
  const isBlocked = windows.some(({ blocks }) => blocks) || probe.shortage;
  if (probe.rateLimited && !isBlocked) {
    warn("rate_limit", "the probe was rate limited");
  }

  const costUsd = amount(headers["exedev-gateway-cost"]?.replace("$", ""));
  return {
    takenAt,
    windows,
    notices,
    hasOverage,
    binding,
    // The wait for a spent plan is its reset, and probes go on as usual until
    // then.
    retryAfterMs: spent.some(({ blocks }) => blocks)
      ? null
      : probe.retryAfterMs,
    costUsd: costUsd ?? undefined,
    details: {
      status: unified("status"),
      binding_claim: claim,
      overage_status: unified("overage-status"),
      overage_disabled_reason: unified("overage-disabled-reason"),
      fallback_ratio: amount(unified("fallback-percentage")),
      organization_id: headers["anthropic-organization-id"] ?? null,
      counts: Object.fromEntries(buckets.map((one) => [one.name, one.counts])),
      cost_per_call_usd: costUsd,
    },
  };
}

/**
 * Describes a window by its name. The server chooses that name, so it becomes
 * our own label only if we know it.
 */
function describeWindow(
  name: string,
): Pick<Window, "name" | "ownLabel" | "lengthMs" | "isForOneModel"> {
  if (BUCKETS.includes(name.replace("_", "-"))) {
    return { name, ownLabel: `${name}/min` };
  }
  const span = spanOf({ name });
  if (!isWindowName(span)) {
    const isKnown = name === "overage" || name === "quota";
    return { name, ownLabel: isKnown ? name : undefined };
  }
  const isKnown = MODEL_SUFFIXES.includes(name.slice(span.length));
  return {
    name,
    ownLabel: isKnown ? name : undefined,
    lengthMs: parseDuration(span) ?? undefined,
    isForOneModel: name !== span,
  };
}

/** There is no official list of windows, so they are taken by pattern. */
function planWindows(headers: Probe["headers"], binding?: string): Window[] {
  const pattern = new RegExp(`^${UNIFIED}(\\w+)-(utilization|status)$`);
  const names = Object.keys(headers)
    .flatMap((header) => header.match(pattern)?.[1] ?? []);
  const isRejected = headers[`${UNIFIED}status`] === "rejected";

  function toWindow(name: string, isBinding: boolean): Window {
    const field = (suffix: string) => headers[`${UNIFIED}${name}-${suffix}`];
    const usedRatio = amount(field("utilization"));
    const reset = field("reset") ??
      (isBinding ? headers[`${UNIFIED}reset`] : undefined);
    // A healthy account with overage switched off says "rejected" of it.
    const isSpent = isBinding && isRejected ||
      name !== "overage" &&
        ((usedRatio ?? 0) >= 1 || field("status") === "rejected");
    return {
      ...describeWindow(name),
      kind: name === "overage" ? "overage" : "plan",
      usedRatio,
      resetsAt: epochTime(amount(reset)),
      isSpent,
      blocks: isSpent,
    };
  }

  const windows = [...new Set(names)].sort()
    .map((name) => toWindow(name, name === binding))
    .filter(({ usedRatio, blocks }) => usedRatio !== null || blocks);
  if (isRejected && !windows.some(({ blocks }) => blocks)) {
    windows.push(toWindow(binding ?? "quota", true));
  }
  return windows;
}

function bucket(name: string, { headers, rateLimited }: Probe): Window[] {
  const field = (end: string) => headers[`anthropic-ratelimit-${name}-${end}`];
  const limit = amount(field("limit"));
  const remaining = amount(field("remaining"));
  if (!limit || remaining === null) return [];
  return [{
    ...describeWindow(name.replace("-", "_")),
    kind: "minute",
    usedRatio: Math.max(0, limit - remaining) / limit,
    resetsAt: Date.parse(field("reset") ?? "") || null,
    isSpent: remaining === 0 && rateLimited,
    // A bucket refills, so an empty one blocks only if the probe was refused.
    blocks: remaining === 0 && rateLimited,
    counts: { remaining, limit },
  }];
}

/** The time in ms, or `null` for one that is missing, 0 or too far away. */
function epochTime(seconds: number | null): number | null {
  if (seconds === null || seconds === 0) return null;
  const time = new Date(seconds * SECOND).getTime();
  return Number.isNaN(time) ? null : time;
}

/** A header's number. A blank or garbled one is no data, not zero. */
function amount(text: string | null | undefined): number | null {
  if (!text?.trim()) return null;
  const value = Number(text);
  return value >= 0 && value < Infinity ? value : null;
}
