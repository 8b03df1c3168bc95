import { UsageError } from "../errors.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../time.ts";

const UNITS = { w: 7 * DAY, d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };
const PART = /(\d+(?:\.\d+)?|\.\d+) *(ms|[wdhms]) */gy;

/** Reads `500ms`, `1m30s`, `7d` or bare seconds as ms. `null` if it is none. */
export function parseDuration(text: string): number | null {
  const spelled = text.trim().toLowerCase().replace(/^[\d.]+$/, "$&s");
  const parts = [...spelled.matchAll(PART)];
  if (!spelled || parts.map(([part]) => part).join("") !== spelled) return null;
  const ms = Math.round(parts.reduce(
    (total, [, count, unit]) =>
      total + Number(count) * UNITS[unit as keyof typeof UNITS],
    0,
  ));
  return Number.isSafeInteger(ms) ? ms : null;
}

/** Reads a flag's duration in ms, which is at least `least` and at most 24 days. */
export function duration(
  least: string,
): (text: string, name: string) => number {
  return (text, name) => {
    const ms = parseDuration(text);
    // Timers overflow at 2 ** 31 ms, just short of 25 days.
    if (ms !== null && ms >= parseDuration(least)! && ms <= 24 * DAY) return ms;
    throw new UsageError(
      `--${name} cannot be "${text}"`,
      ms === null
        ? "Write it like 500ms, 30s or 1h30m"
        : `Give at least ${least} and at most 24d`,
    );
  };
}
