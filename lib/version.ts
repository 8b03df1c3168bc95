/** The package's version. A test keeps it equal to the one in `deno.json`. */
export const VERSION = "0.7.0";

export function isDenoAtLeast(...wanted: number[]): boolean {
  const own = Deno.version.deno.split(".").map((part) => parseInt(part));
  const differences = wanted.map((part, index) => (own[index] ?? 0) - part);
  return (differences.find((difference) => difference !== 0) ?? 0) >= 0;
}
