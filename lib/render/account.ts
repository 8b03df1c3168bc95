/** What frames an account's block, whichever command prints it. */
import { hanging, truncate } from "./layout.ts";
import { paint, type View } from "./view.ts";

export function accountHeader(name: string, view: View): string {
  const fitted = truncate(name, (view.columns ?? Infinity) - 8);
  return paint(`━━━ ${fitted} ━━━`, "bold", view);
}

export function accountFailure(message: string, view: View): string[] {
  return hanging("", `Error: ${message}`, view)
    .map((line) => paint(line, "red", view));
}
