import type { Transport } from "../client/send.ts";
import { failureOf } from "../errors.ts";
import { readerOf, type Source } from "../providers/readers.ts";
import type { Observation } from "../quota/reading.ts";
import type { Clock } from "../runtime/clock.ts";

/** Makes one request. A failure is part of the result, not thrown. */
export async function observe(
  source: Source,
  transport: Transport,
  { now, steady }: Clock,
): Promise<Observation> {
  const read = await readerOf(source);
  const [sentAt, start] = [now(), steady()];
  const outcome = await read(transport, now).then(
    (reading) => ({ reading, error: null }),
    (error) => ({ reading: null, error: failureOf(error) }),
  );
  const latencyMs = steady() - start;
  // If the machine was suspended meanwhile, the reply is as old as its request.
  return { at: Math.min(now(), sentAt + latencyMs), latencyMs, ...outcome };
}
