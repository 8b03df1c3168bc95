import type { Command } from "../cli/command.ts";
import { LATENCY_CSV, renderLatency } from "../render/latency.ts";
import { runReport } from "../reports/run_report.ts";
import { periodLabel } from "../spending/spending.ts";
import { reportOptions } from "./flags/output.ts";
import {
  filtersOf,
  ONE_PERIOD,
  OWN_USAGE,
  periodOf,
  scopeOf,
} from "./flags/usage.ts";

const NO_RANGE = `Medians cannot be added up over a range. ${ONE_PERIOD}`;

export const command: Command<typeof OWN_USAGE> = {
  flags: OWN_USAGE,
  refuses: { since: NO_RANGE, from: NO_RANGE, to: NO_RANGE },
  examples: ["", "--day yesterday --bill-type subscription"],
  run(flags, io) {
    const query = { ...filtersOf(flags), period: periodOf(flags, io.now()) };
    const scope = scopeOf(periodLabel(query.period), query);
    return runReport(reportOptions(flags), io, {
      keys: query.keyIds,
      ask: (client, _throttle, _account, keyIds) =>
        client.latency({ ...query, keyIds }),
      render: (data, view) => renderLatency(data, scope, view),
      csv: LATENCY_CSV,
    });
  },
};
