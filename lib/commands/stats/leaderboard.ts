import type { Context } from "../../context.ts";
import { METRICS } from "../../render/metric.ts";
import {
  leaderboardCsv,
  renderLeaderboard,
} from "../../render/stats/leaderboard.ts";
import type { Input } from "../shared/input.ts";
import { question } from "./question.ts";
import { runReport } from "./run_report.ts";

export function run(input: Input, context: Context): Promise<number> {
  const asked = question(input, context.now());
  return runReport(input, context, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.leaderboard(asked),
    subject: () => "leaderboard",
    render: renderLeaderboard,
    csv: leaderboardCsv,
  });
}
