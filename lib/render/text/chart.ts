/** Gauges, bars and sparklines. */
import { type Color, paint, type View } from "./view.ts";

/**
 * `[██░░░]`. An unknown ratio gives only spaces, because an empty gauge would
 * mean zero.
 */
export function gauge(
  ratio: number | null,
  width: number,
  view: View & { barColor?: Color },
): string {
  if (ratio === null) return " ".repeat(width + 2);
  // Only a spent window fills its gauge.
  const most = ratio < 1 ? width - 1 : width;
  const full = Math.min(Math.round(ratio * width), most);
  const used = paint("█".repeat(full), view.barColor ?? "cyan", view);
  return `[${used}${"░".repeat(width - full)}]`;
}

/** A bar in eighths of a column. Anything above zero shows. */
export function bar(ratio: number, width: number): string {
  if (!(ratio > 0)) return "";
  const eighths = Math.max(1, Math.round(Math.min(ratio, 1) * width * 8));
  return "█".repeat(eighths >> 3) + " ▏▎▍▌▋▊▉"[eighths % 8]!.trim();
}

/** One character a value, scaled to `top`. A missing value is a gap: `·`. */
export function sparkline(values: (number | null)[], top: number): string {
  return values.map((value) => {
    if (value === null) return "·";
    const level = top > 0 ? Math.round(value / top * 7) : 0;
    return "▁▂▃▄▅▆▇█"[Math.max(0, Math.min(level, 7))];
  }).join("");
}
