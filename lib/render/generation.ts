import type { Generation } from "../client/zenmux_account.ts";
import { blocks, note } from "./text/layout.ts";
import { exactMoney, grouped, milliseconds, orNoData } from "./text/numbers.ts";
import { table } from "./text/table.ts";
import { localTime } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";

export function renderGeneration(data: Generation, view: View): string[] {
  const { nativeTokens: tokens, createAt, streamed } = data;
  const cached = tokens?.prompt_tokens_details?.cached_tokens;
  const reasoning = tokens?.completion_tokens_details?.reasoning_tokens;
  const count = (all?: number | null, part?: number | null, kind?: string) =>
    orNoData(all, grouped) +
    (typeof part === "number" ? ` (${grouped(part)} ${kind})` : "");

  const facts = [
    ["Generation", data.generationId],
    ["Model", data.model],
    ["Protocol", data.api],
    ["Time", createAt && localTime(Date.parse(createAt))],
    ["Input tokens", count(tokens?.prompt_tokens, cached, "cached")],
    ["Output tokens", count(tokens?.completion_tokens, reasoning, "reasoning")],
    ["Total tokens", count(tokens?.total_tokens)],
    ["Streamed", streamed === null ? null : streamed ? "yes" : "no"],
    ["Latency", orNoData(data.latency, milliseconds)],
    ["Duration", orNoData(data.generationTime, milliseconds)],
    ["Finish reason", data.finishReason],
    ["Retries", count(data.requestRetryTimes)],
  ].filter(([, value]) => value !== null);
  const summary = table([["", "text"], ["", "remark"]], facts, view);
  return blocks(summary, bill(data, view));
}

function bill({ usage, ratingResponses }: Generation, view: View): string[] {
  const total = ratingResponses?.billAmount ?? usage;
  if (total === null) {
    return note(
      "Not billed yet. The bill arrives 3–5 minutes after the request, and " +
        "only for pay-as-you-go requests.",
      view,
      "yellow",
    );
  }
  const discount = ratingResponses?.discountAmount;
  return [
    ...table([["Bill", "name"], ["", "number"]], [
      ...(ratingResponses?.ratingDetails ?? []).map((item) => [
        item.feeItemCode,
        orNoData(item.billAmount, exactMoney),
      ]),
      ["Total", exactMoney(total)].map((cell) => paint(cell, "bold", view)),
    ], view),
    ...discount
      ? note(`After a discount of ${exactMoney(discount)}.`, view)
      : [],
  ];
}
