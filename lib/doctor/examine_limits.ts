/** Which limits apply to an agent, or why none does. */
import { endOf } from "../hook/decide.ts";
import {
  actionAt,
  chosen,
  hasExtraUsage,
  hasLimitableWindow,
  hasNoPlan,
  type Limit,
  limitsFor,
  maxWaitOf,
} from "../hook/limits.ts";
import type { Policy } from "../hook/policy.ts";
import { BUDGET_ADVICE } from "../quota/gate.ts";
import type { Standing } from "../quota/standing.ts";
import type { LimitReport, Problem } from "../render/doctor_report.ts";
import type { ExaminedInvocation } from "./examine_invocation.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

const ONLY_WARNS = "The hook only warns, because";

export function limitReports(
  { policy, standings: [standing] }: ExaminedInvocation,
): LimitReport[] {
  if (!policy?.account) return [];
  const account = policy.account.name;
  return limitsFor(policy, standing).map((limit) => ({
    account,
    window: limit.window,
    action: limit.action,
    percent: limit.percent,
    from: limit.from,
    budget_usd: limit.budgetUsd ?? null,
    applies_now: limit.appliesNow,
    action_now: actionAt(limit, policy, {
      endsInTime: wouldEndInTime(limit, { policy, standing }),
    }),
  }));
}

/** Whether the hook could wait for the window, if it reached the limit now. */
function wouldEndInTime(
  limit: Limit,
  { policy, standing }: { policy: Policy; standing?: Standing },
): boolean {
  const window = standing?.windows.find(({ name }) => name === limit.window);
  // Without a reading, only what the user asked for is known.
  if (!standing || !window) return true;
  const endsAt = endOf(window, standing, policy);
  // A window that has not started has its whole length left.
  const leftMs = endsAt === null ? window.lengthMs : endsAt - standing.now;
  return leftMs !== undefined && leftMs <= maxWaitOf(policy).value;
}

/** Why no limit applies, with the fix. It is absent if one does. */
export function whyOnlyWarns(
  invocation: ExaminedInvocation,
): Problem | undefined {
  const { policy, standings: [standing], configFile } = invocation;
  if (!policy?.account) return undefined;
  const { account } = policy;
  // While the plan covers the calls, a budget counts only with Extra Usage.
  // Without that, a spent window refuses calls before any is charged.
  const hasLimit = limitsFor(policy, standing)
    .some(({ appliesNow }) => appliesNow || hasExtraUsage(account));
  if (hasLimit) return undefined;

  if (standing?.block?.by === "account") {
    return {
      cause:
        `${ONLY_WARNS} the calls of the account "${account.name}" are refused, and no reset ends that`,
      fix: "See the provider's console",
    };
  }
  if (account.provider === "zenmux" && hasNoPlan(policy, standing)) {
    return problemInFile(
      `${ONLY_WARNS} the agent pays as it goes, and the account "${account.name}" has no budget. Add a line like this to the account: ${BUDGET_ADVICE.command}`,
      configFile,
    );
  }
  if (!hasLimitableWindow(policy, standing)) {
    return {
      cause:
        `${ONLY_WARNS} no window of the account "${account.name}" limits the agent`,
      fix:
        "If the agent uses another account, name that one with account in the config's hook section",
    };
  }
  return missingLevel(policy, invocation);
}

function missingLevel(
  policy: Policy,
  { isOwn, lead, setupWithDefault, configFile, hookFile }: ExaminedInvocation,
): Problem {
  const from = chosen("pauseAt", policy)?.from;
  const cause = {
    flag: `${ONLY_WARNS} its flags have --pause-at off`,
    config: `${ONLY_WARNS} the config has pause_at: off`,
    default: `${ONLY_WARNS} no level for a pause is set`,
  }[from ?? "default"];
  if (from === "config") return problemInFile(cause, configFile);
  if (isOwn) return problemFixedBy(cause, { lead, command: setupWithDefault });
  if (from === "flag") return problemInFile(cause, hookFile);
  const advice = "Add this line to the config: hook: { pause_at: { 5h: 95 } }";
  return problemInFile(`${cause}. ${advice}`, configFile);
}
