/** Gauges in Prometheus's text format. What is not known has no sample. */
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { SEVERITY_ORDER } from "./text/view.ts";

type Sample = [labels: Record<string, string>, value: number | null];

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

export function renderPrometheus(statuses: AccountStatus[]): string[] {
  function gauge(
    suffix: string,
    help: string,
    samplesOf: (status: AccountStatus) => Sample[],
  ): string[] {
    const name = `zenmux_usage_${suffix}`;
    const lines = statuses.flatMap((status) =>
      samplesOf(status).flatMap(([own, value]) => {
        const all = { account: status.name, provider: status.provider, ...own };
        const labels = Object.entries(all)
          .map(([label, text]) => `${label}=${quoted(text)}`);
        return value === null ? [] : `${name}{${labels.join(",")}} ${value}`;
      })
    );
    return [`# HELP ${name} ${help}`, `# TYPE ${name} gauge`, ...lines];
  }
  const perWindow =
    (valueOf: (window: WindowStatus) => number | null) =>
    ({ windows }: AccountStatus) =>
      windows.map((
        window,
      ): Sample => [{ window: window.name }, valueOf(window)]);

  return [
    ...gauge(
      "up",
      "Whether the account could be read.",
      ({ error }) => [[{}, error ? 0 : 1]],
    ),
    ...gauge(
      "severity",
      "1 for the account's severity, 0 for the others.",
      (status) =>
        SEVERITY_ORDER
          .map((
            severity,
          ) => [{ severity }, Number(severity === status.severity)]),
    ),
    ...gauge(
      "window_used_ratio",
      "The share of the window that is used. 1 is all of it.",
      perWindow(({ usedRatio }) => usedRatio),
    ),
    ...gauge(
      "window_reset_timestamp_seconds",
      "When the window resets, in seconds since the epoch.",
      perWindow(({ resetsAt }) => resetsAt && resetsAt / 1000),
    ),
  ];
}
