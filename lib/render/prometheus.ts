/** Gauges in Prometheus's text format. What is not known has no sample. */
import { isBudget } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import { SEVERITY_ORDER } from "./text/view.ts";

type Sample = [labels: Record<string, string>, value: number | null];

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

interface Gauge {
  help: string;
  samples(standing: Standing): Sample[];
}

const GAUGES: Record<string, Gauge> = {
  up: {
    help: "Whether the account could be read.",
    samples: ({ failure }) => [[{}, failure ? 0 : 1]],
  },
  severity: {
    help: "1 for the account's severity, 0 for the others.",
    samples: ({ severity: own }) =>
      SEVERITY_ORDER.map((one) => [{ severity: one }, Number(one === own)]),
  },
  window_used_ratio: {
    help: "The share of the window that is used. 1 is all of it.",
    samples: ({ windows }) =>
      windows.map(({ name, usedRatio }) => [{ window: name }, usedRatio]),
  },
  credit: {
    help: "The account's credit, in the currency of the label.",
    samples: ({ credit }) =>
      (credit?.balances ?? []).map((
        { amount, currency },
      ) => [{ currency }, amount]),
  },
  window_reset_timestamp_seconds: {
    help: "When the window resets, in seconds since the epoch.",
    samples: ({ windows }) =>
      windows.map((
        { name, resetsAt },
      ) => [{ window: name }, resetsAt === null ? null : resetsAt / 1000]),
  },
  budget_spent_usd: {
    help: "What was charged in the budget's window, in US dollars.",
    samples: ({ windows }) =>
      windows.filter(isBudget).map((
        { name, spentUsd = null },
      ) => [{ window: name }, spentUsd]),
  },
  budget_limit_usd: {
    help: "The budget for the window, in US dollars.",
    samples: ({ windows }) =>
      windows.filter(isBudget).map((
        { name, limitUsd = null },
      ) => [{ window: name }, limitUsd]),
  },
};

export function renderPrometheus(standings: Standing[]): string[] {
  return Object.entries(GAUGES).flatMap(([suffix, { help, samples }]) => {
    const name = `zenmux_usage_${suffix}`;
    const lines = standings.flatMap((standing) =>
      samples(standing).flatMap(([own, value]) => {
        const all = {
          account: standing.name,
          provider: standing.provider,
          ...own,
        };
        const labels = Object.entries(all)
          .map(([label, text]) => `${label}=${quoted(text)}`);
        return value === null ? [] : `${name}{${labels.join(",")}} ${value}`;
      })
    );
    return [`# HELP ${name} ${help}`, `# TYPE ${name} gauge`, ...lines];
  });
}
