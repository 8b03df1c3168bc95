/** The manual's rules for limits, said again in the tests' own words. */

/** The config's `hook` section. The settings always have setup's default. */
export const SECTIONS = [
  {},
  { pause_at: "off" },
  { pause_at: 90 },
  { pause_at: { "5h": 95 } },
  { pause_at: { "1d": 90 } },
  { stop_at: 90 },
  { stop_at: { "7d": 99 } },
];

/** The hook's flag for each kind of key. */
export const KEY_FLAGS = {
  subscription: "--subscription",
  "pay as you go": "--pay-as-you-go",
  unseen: "",
};

/**
 * Whether the next call may cost money. `uses` has the percentage of each
 * window of the plan that the agent spends, and is empty if that is not known.
 */
export function mayCostMoney({ key, extraUsage, uses }) {
  if (key !== "subscription") return true;
  const isCovered = uses["5h"] < 100 && uses["7d"] < 100;
  return extraUsage !== false && !isCovered;
}

/**
 * The windows that are at a limit for a pause, and at one for a stop.
 * `budgetUse` is absent if that is not known.
 */
export function limitsReached(state) {
  const { uses, hasBudget, budgetUse, section, extraUsage, canStop } = state;
  const levelIn = (setting, window) =>
    typeof setting === "number" ? setting : setting?.[window];
  // With Extra Usage, an agent that cannot be stopped waits in place of a stop.
  const stopAt = canStop || extraUsage ? section.stop_at : undefined;
  const reached = { pause: [], stop: [] };

  // With Extra Usage and a budget, only the user's own levels count. Otherwise
  // the default counts too, and so does any spent window.
  const paysUpToBudget = extraUsage && hasBudget;
  const hasDefault = !paysUpToBudget && !(levelIn(stopAt, "5h") <= 95);
  const pauseAt = section.pause_at ?? (hasDefault ? { "5h": 95 } : "off");
  const levelOf = (setting, window) =>
    setting === undefined || setting === "off"
      ? undefined
      : levelIn(setting, window) ?? (paysUpToBudget ? undefined : 100);
  for (const [window, used] of Object.entries(uses)) {
    if (used >= levelOf(pauseAt, window)) reached.pause.push(window);
    if (used >= levelOf(stopAt, window)) reached.stop.push(window);
  }

  if (!mayCostMoney(state)) return reached;
  if (budgetUse >= (levelIn(section.pause_at, "1d") ?? 100)) {
    reached.pause.push("1d");
  }
  if (budgetUse >= levelIn(stopAt, "1d")) reached.stop.push("1d");
  return reached;
}

/** A budget of 0 is always spent. */
export function useOfBudget(spent, limit) {
  if (limit === 0) return 100;
  return spent === null || limit === undefined
    ? undefined
    : spent / limit * 100;
}
