/** The one table that parsing, help and completions come from. */
import type { CommandEntry } from "../cli/command.ts";

export const COMMANDS: CommandEntry[] = Object.entries({
  "Quota": [
    {
      name: "",
      summary: "Show how much ZenMux subscription quota each account has left",
      load: () => import("./snapshot.ts"),
    },
    {
      name: "status",
      summary: "Show the health of every key, of any provider",
      load: () => import("./status.ts"),
    },
    {
      name: "watch",
      summary: "Keep the status on screen, with bars, pace and countdowns",
      load: () => import("./watch.ts"),
    },
    {
      name: "plan",
      summary: "Show what the subscription is worth, and a daily budget",
      load: () => import("./plan.ts"),
    },
    {
      name: "history",
      summary: "Chart what `status --log` recorded, without network or key",
      load: () => import("./history.ts"),
    },
  ],
  "Money and use": [
    {
      name: "balance",
      summary: "Show the pay-as-you-go credit",
      load: () => import("./balance.ts"),
    },
    {
      name: "rate",
      summary: "Show what a Flow is worth in USD",
      load: () => import("./rate.ts"),
    },
    {
      name: "cost",
      summary: "Show where the money went, over time and by model",
      load: () => import("./cost.ts"),
    },
    {
      name: "tokens",
      summary: "Show where the tokens went, over time and by model",
      load: () => import("./tokens.ts"),
    },
    {
      name: "latency",
      summary: "Show the median latency and throughput by model",
      load: () => import("./latency.ts"),
    },
    {
      name: "generation",
      summary: "Show one request's tokens, timing and bill",
      load: () => import("./generation.ts"),
    },
  ],
  "For scripts, status bars and agents": [
    {
      name: "check",
      summary: "Exit 0 if there is quota to spare, else 8",
      load: () => import("./check.ts"),
    },
    {
      name: "line",
      isUnattended: true,
      summary: "Print one cached line for a prompt or a status bar",
      load: () => import("./line.ts"),
    },
    {
      name: "alerts",
      isUnattended: true,
      summary: "Print a line for each event since the last run",
      load: () => import("./alerts.ts"),
    },
    {
      name: "hook",
      isUnattended: true,
      summary:
        "Tell a coding agent when quota is low, and pause it until the reset",
      neverFails: true,
      load: () => import("./hook.ts"),
    },
  ],
  "The whole platform": [
    {
      name: "stats timeseries",
      summary: "Platform-wide: use over time, with the top models",
      load: stats("timeseries"),
    },
    {
      name: "stats leaderboard",
      summary: "Platform-wide: the most used models",
      load: stats("leaderboard"),
    },
    {
      name: "stats market-share",
      summary: "Platform-wide: each maker's share over time",
      load: stats("marketShare"),
    },
    {
      name: "stats model",
      summary: "Platform-wide: one model's use by day",
      load: stats("model"),
    },
    {
      name: "stats performance",
      summary: "Platform-wide: the fastest or best-cached models",
      load: stats("performance"),
    },
    {
      name: "stats trending",
      summary: "Platform-wide: the fastest-growing models",
      load: stats("trending"),
    },
    {
      name: "stats apps",
      summary: "Platform-wide: the most used apps and agents",
      load: stats("apps"),
    },
    {
      name: "stats apps-trending",
      summary: "Platform-wide: the fastest-growing apps and agents",
      load: stats("appsTrending"),
    },
  ],
  "Set-up": [
    {
      name: "accounts",
      summary: "Show what is set up, without a request",
      load: () => import("./accounts.ts"),
    },
    {
      name: "completions",
      isUnattended: true,
      summary: "Print a completion script for bash, zsh or fish",
      load: async () => ({
        command: (await import("./completions.ts")).completionsOf(COMMANDS),
      }),
    },
  ],
}).flatMap(([group, entries]) => entries.map((entry) => ({ ...entry, group })));

function stats(name: keyof typeof import("./stats.ts")): CommandEntry["load"] {
  return async () => ({ command: (await import("./stats.ts"))[name] });
}
