/**
 * A plan's window is named for its length: `5h`, `7d`, `30d`. A cap that never
 * resets is named `total`.
 */
import { addMonths, DAY, dayOf, HOUR } from "../time.ts";
import type { Window } from "./reading.ts";

/** The names by which a user can refer to a plan's window. */
export type WindowName = `${number}${"h" | "d"}` | "total";

export function isWindowName(name: string): name is WindowName {
  return /^([1-9]\d{0,2}[hd]|total)$/.test(name);
}

/** The names that help and completions suggest. */
export const USUAL_WINDOWS = ["5h", "7d"];

/** The name, the label and the length of a window that lasts this long. */
export function windowOfLength(
  lengthMs: number,
): Required<Pick<Window, "name" | "ownLabel" | "lengthMs">> {
  const name = lengthMs % DAY === 0
    ? `${lengthMs / DAY}d`
    : `${Math.round(lengthMs / HOUR)}h`;
  return { name, ownLabel: name, lengthMs };
}

/** A calendar month is named `30d`, whatever its own length is. */
export function monthWindow(
  resetsAt: number | null,
): ReturnType<typeof windowOfLength> {
  const usual = windowOfLength(30 * DAY);
  if (resetsAt === null) return usual;
  return { ...usual, lengthMs: resetsAt - addMonths(resetsAt, -1) };
}

/** A period with a known end. */
type Period = ReturnType<typeof windowOfLength> & { resetsAt: number };

/** The day that it is now, in UTC. */
export function calendarDay(now: number): Period {
  return { ...windowOfLength(DAY), resetsAt: Date.parse(dayOf(now)) + DAY };
}

/** The month that it is now, in UTC. */
export function calendarMonth(now: number): Period {
  const resetsAt = addMonths(Date.parse(dayOf(now).slice(0, 7)), 1);
  return { ...monthWindow(resetsAt), resetsAt };
}

/** The name without its model: `7d` for both `7d` and `7d_sonnet`. */
export function spanOf({ name }: Pick<Window, "name">): string {
  return name.replace(/_.*/s, "");
}

/** Whether it is as short as one session of work. */
export function isShort({ lengthMs }: Window): boolean {
  return lengthMs !== undefined && lengthMs < DAY;
}
