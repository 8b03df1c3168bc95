/** The one table that parsing, help and completions come from. */
import type { Context } from "../context.ts";
import type { Input } from "./shared/input.ts";

/** A flag takes a value if it has `value` or `choices`, in every command. */
export interface Flag {
  help: string;
  /** The value's name in the help. */
  value?: string;
  choices?: string[];
  default?: string;
  /** Whether it may be given several times. */
  repeat?: true;
}

export interface Command {
  /** The words that name it. The snapshot has none. */
  name: string;
  summary: string;
  /** More on it, for its own help. */
  about?: string;
  /** Its one argument, and what to tell the user who leaves that out. */
  operand?: { name: string; hint: string; choices?: string[] };
  flags: Record<string, Flag>;
  /** What follows the command's name, in each example. */
  examples: string[];
  /** Loads the command's code, which a run of another never pays for. */
  load(): Promise<
    { run(input: Input, context: Context): number | Promise<number> }
  >;
}

type Flags = Command["flags"];

/** The flags of every command. */
const GLOBAL_FLAGS: Flags = {
  "no-color": { help: "Print without colour" },
  help: { help: "Show this help" },
  version: { help: "Show the version" },
};

const ACCOUNT: Flags = {
  account: { value: "NAME", repeat: true, help: "Use only this account" },
};

const SOURCE: Flags = {
  ...ACCOUNT,
  config: { value: "PATH", help: "Read the accounts from this file" },
  "api-key": { value: "KEY", help: "Use this ZenMux key, and read no file" },
  "base-url": { value: "URL", help: "Ask this origin, not https://zenmux.ai" },
  timeout: { value: "DURATION", default: "10s", help: "Limit each request" },
};

const JSON_FLAG: Flags = { json: { help: "Print JSON" } };
const CSV: Flags = { csv: { help: "Print CSV" } };

const FETCHING: Flags = {
  ...SOURCE,
  parallel: { help: "Fetch up to 8 accounts at once" },
  ...JSON_FLAG,
};

const OWN_USAGE: Flags = {
  month: {
    value: "MONTH",
    help: "A month by day: 2026-09 (default: this one)",
  },
  day: { value: "DAY", help: "A day by hour: 2026-09-14, today, yesterday" },
  hour: { value: "HOUR", help: "An hour (UTC) by minute: 2026-09-14T13, now" },
  model: { value: "SLUG", repeat: true, help: "Only this model" },
  "key-id": { value: "ID", repeat: true, help: "Only this API key" },
  "bill-type": {
    choices: ["metered", "subscription", "fallbackMetered"],
    repeat: true,
    help: "Only this kind of billing",
  },
  ...FETCHING,
  ...CSV,
};

const BY: Flags = {
  by: {
    choices: ["time", "model", "key", "type", "provider"],
    help: "Show one breakdown in full; provider needs one --model",
  },
};

const METRIC: Flags = {
  metric: {
    choices: ["tokens", "cost"],
    default: "tokens",
    help: "Count this",
  },
};
const TO: Flags = { to: { value: "DATE", help: "The last day" } };
const RANGE: Flags = {
  from: {
    value: "DATE",
    help: "The first day: 2026-04-01, 2026/4/1, 20260401",
  },
  ...TO,
};
const LIMIT: Flags = {
  limit: { value: "N", help: "Name the top N, up to 50 (the server names 10)" },
};
const PLATFORM: Flags = { ...FETCHING, ...CSV };
const SERIES: Flags = {
  ...METRIC,
  bucket: {
    choices: ["day", "week"],
    help: "By default, days up to 60 buckets and weeks beyond",
  },
  ...RANGE,
  ...LIMIT,
  ...PLATFORM,
};

const REPORTING: Flags = {
  pi: { help: "Add the providers in the pi agent's models.json" },
  "pi-models": { value: "PATH", help: "The same, from this file" },
  log: { help: "Append to the history log" },
  "no-log": { help: "Do not append, whatever the config says" },
  ...FETCHING,
};

export const COMMANDS: Command[] = [
  {
    name: "",
    summary: "Show how much ZenMux subscription quota each account has left",
    flags: FETCHING,
    examples: ["", "--account work --json", "--parallel --timeout 2s"],
    load: () => import("./snapshot.ts"),
  },
  {
    name: "status",
    summary: "Show the health of every key, of any provider",
    about: "Probing an Anthropic-compatible account is a real request: it " +
      "costs a few tokens, and starts a 5-hour window that was idle.",
    flags: {
      format: {
        choices: ["text", "json", "prometheus"],
        help: "Print in this form (default: text)",
      },
      ...REPORTING,
    },
    examples: ["", "--pi --json", "--log --format prometheus"],
    load: () => import("./status.ts"),
  },
  {
    name: "watch",
    summary: "Keep the status on screen, with bars, pace and countdowns",
    about: "Press q to leave. In a pipe, it prints one report per refresh.",
    flags: {
      interval: {
        value: "DURATION",
        default: "60s",
        help: "Refetch this often, at least 10s apart",
      },
      ...REPORTING,
    },
    examples: ["", "--interval 5m --log", "--json"],
    load: () => import("./watch.ts"),
  },
  {
    name: "check",
    summary: "Exit 0 if there is quota to spare, else 8",
    about: "An account that cannot be read, or has nothing to judge, never " +
      "passes.",
    flags: {
      max: {
        value: "PERCENT",
        default: "90",
        help: "Fail at this use or more",
      },
      window: {
        choices: ["5h", "7d"],
        help: "Apply --max to this window only",
      },
      "min-balance": { value: "USD", help: "Fail below this much credit" },
      wait: { help: "Block until the check passes" },
      "max-wait": {
        value: "DURATION",
        help: "Give up waiting after this long",
      },
      ...FETCHING,
    },
    examples: [
      "&& run-the-batch",
      "--max 80 --window 5h",
      "--wait --max-wait 2h",
    ],
    load: () => import("./check.ts"),
  },
  {
    name: "line",
    summary: "Print one cached line for a prompt or a status bar",
    about: "It covers the ZenMux accounts, and another only when --account " +
      "names it. A failure is shown in the line, and the exit code is still 0.",
    flags: {
      format: {
        choices: ["plain", "ansi", "tmux", "waybar"],
        default: "plain",
        help: "Colour and escape for this host",
      },
      "max-age": {
        value: "DURATION",
        default: "60s",
        help: "Reuse a reading for this long",
      },
      ...SOURCE,
      timeout: {
        value: "DURATION",
        default: "2s",
        help: "Limit all requests together",
      },
    },
    examples: ["", "--format tmux --account work", "--max-age 5m"],
    load: () => import("./line.ts"),
  },
  {
    name: "history",
    summary: "Chart what `status --log` recorded, without network or key",
    flags: {
      since: {
        value: "WHEN",
        default: "7d",
        help: "Go back this long, or to this day (UTC)",
      },
      ...ACCOUNT,
      ...JSON_FLAG,
      ...CSV,
    },
    examples: ["", "--since 24h --account work", "--since 2026-04-01 --csv"],
    load: () => import("./history.ts"),
  },
  {
    name: "balance",
    summary: "Show the pay-as-you-go credit",
    flags: FETCHING,
    examples: ["", "--account work --json"],
    load: () => import("./balance.ts"),
  },
  {
    name: "rate",
    summary: "Show what a Flow is worth in USD",
    flags: FETCHING,
    examples: ["", "--account work --json"],
    load: () => import("./rate.ts"),
  },
  {
    name: "generation",
    summary: "Show one request's tokens, timing and bill",
    about: "The accounts are tried in order, until one knows the id.",
    operand: {
      name: "ID",
      hint: "Ids come from a reply's x-generation-id header, or its " +
        "generationId field",
    },
    flags: FETCHING,
    examples: ["5f3c9a1e7b2d4c6f8a0e1d3b5c7f9a2e"],
    load: () => import("./generation.ts"),
  },
  {
    name: "cost",
    summary: "Show where the money went, over time and by model",
    flags: { ...BY, ...OWN_USAGE },
    examples: ["", "--month 2026-09 --by key", "--day yesterday --csv"],
    load: () => import("./cost.ts"),
  },
  {
    name: "tokens",
    summary: "Show where the tokens went, over time and by model",
    flags: { ...BY, ...OWN_USAGE },
    examples: ["--day today", "--by provider --model openai/gpt-5"],
    load: () => import("./tokens.ts"),
  },
  {
    name: "latency",
    summary: "Show the median latency and throughput by model",
    flags: OWN_USAGE,
    examples: ["", "--day yesterday --bill-type subscription"],
    load: () => import("./latency.ts"),
  },
  {
    name: "stats timeseries",
    summary: "Platform-wide: use over time, with the top models",
    flags: SERIES,
    examples: [
      "",
      "--bucket week --from 2026-03-01 --to 2026-04-30",
    ],
    load: () => import("./stats/timeseries.ts"),
  },
  {
    name: "stats leaderboard",
    summary: "Platform-wide: the most used models",
    about: "Without dates, it covers all time.",
    flags: { ...METRIC, ...RANGE, ...LIMIT, ...PLATFORM },
    examples: ["", "--metric cost --from 2026-04-01 --limit 5"],
    load: () => import("./stats/leaderboard.ts"),
  },
  {
    name: "stats market-share",
    summary: "Platform-wide: each maker's share over time",
    flags: SERIES,
    examples: ["", "--bucket week --csv"],
    load: () => import("./stats/market_share.ts"),
  },
  {
    name: "stats model",
    summary: "Platform-wide: one model's use by day",
    about: "It covers up to 30 days; by default, the last 7 full ones.",
    operand: { name: "SLUG", hint: "Name a model, such as openai/gpt-5" },
    flags: { ...METRIC, ...RANGE, ...PLATFORM },
    examples: [
      "openai/gpt-5",
      "openai/gpt-5 --from 2026-04-01 --to 2026-04-30",
    ],
    load: () => import("./stats/model.ts"),
  },
  {
    name: "stats performance",
    summary: "Platform-wide: the fastest or best-cached models",
    about: "It covers up to 30 days; by default, the last 7 full ones.",
    flags: {
      metric: {
        choices: ["throughput", "ttft", "cache_hit"],
        default: "throughput",
        help: "Rank by this",
      },
      ...RANGE,
      ...PLATFORM,
    },
    examples: ["", "--metric cache_hit"],
    load: () => import("./stats/performance.ts"),
  },
  {
    name: "stats trending",
    summary: "Platform-wide: the fastest-growing models",
    flags: {
      ...METRIC,
      bucket: {
        choices: ["day", "week"],
        default: "day",
        help: "Compare with the one before",
      },
      ...TO,
      ...LIMIT,
      ...PLATFORM,
    },
    examples: ["", "--bucket week --limit 5"],
    load: () => import("./stats/trending.ts"),
  },
  {
    name: "completions",
    summary: "Print a completion script for bash, zsh or fish",
    about: "The scripts run `completions accounts` to list the account names.",
    operand: {
      name: "SHELL",
      hint: "Name bash, zsh or fish",
      choices: ["bash", "zsh", "fish", "accounts"],
    },
    flags: { config: SOURCE.config! },
    examples: ["bash", "fish > ~/.config/fish/completions/zenmux-usage.fish"],
    load: () => import("./completions.ts"),
  },
];

/** All the flags that a command takes. */
export function flagsOf(command: Command): Flags {
  return { ...command.flags, ...GLOBAL_FLAGS };
}

export function takesValue(flag: Flag): boolean {
  return Boolean(flag.value ?? flag.choices);
}

/** The words that may follow these ones to name a command. */
export function wordsAfter(start: string): string[] {
  const prefix = start && `${start} `;
  const words = COMMANDS
    .filter(({ name }) => name && name.startsWith(prefix))
    .map(({ name }) => name.slice(prefix.length).split(" ")[0]!);
  return [...new Set(words)];
}
