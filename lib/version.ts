/** The package's version. A test keeps it equal to the one in `deno.json`. */
export const VERSION = "0.3.0";

export function isDenoAtLeast(...wanted: number[]): boolean {
  const own = Deno.version.deno.split(".").map((part) => parseInt(part));
  return (wanted.map((part, i) => own[i]! - part).find(Boolean) ?? 0) >= 0;
}
