import { failureOf } from "../errors.ts";
import type { Observation, Reading } from "../quota/reading.ts";
import type { Clock } from "../runtime/clock.ts";

/** Times one reading. A failure is part of the result, not thrown. */
export async function attempt(
  read: () => Promise<Reading>,
  { now, steady }: Clock,
): Promise<Observation> {
  const sentAt = now();
  const steadyStart = steady();
  const outcome = await read().then(
    (reading) => ({ reading, error: null }),
    (error) => ({ reading: null, error: failureOf(error) }),
  );
  const latencyMs = steady() - steadyStart;
  // If the machine was suspended meanwhile, the reply is as old as its request.
  return { at: Math.min(now(), sentAt + latencyMs), latencyMs, ...outcome };
}
