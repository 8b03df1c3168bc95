import type { Pace } from "../quota/pace.ts";
import { localTime } from "./time.ts";
import { paint, type View } from "./view.ts";

export function paceText({ runsOutAt }: Pace, view: View): string {
  return runsOutAt === null
    ? "lasts until reset"
    : paint(`runs out ≈ ${localTime(runsOutAt)}`, "yellow", view);
}
