import type { Context } from "../context.ts";
import { pace } from "../quota/pace.ts";
import { blockerOf } from "../quota/reading.ts";
import { readZenMux } from "../quota/zenmux.ts";
import { renderSnapshot } from "../render/snapshot.ts";
import type { Input } from "./shared/input.ts";
import { runQuery } from "./shared/query.ts";

export function run(input: Input, context: Context): Promise<number> {
  return runQuery(input, context, {
    ask: (client) => client.subscription(),
    render(data, view, now) {
      const reading = readZenMux(data, now);
      return renderSnapshot(data, {
        now,
        windows: reading.windows
          .map((window) => ({ ...window, pace: pace(window, now) })),
        blocker: blockerOf(reading.windows),
        isShutOut: reading.alerts.some((one) => one.severity === "critical"),
      }, view);
    },
  });
}
