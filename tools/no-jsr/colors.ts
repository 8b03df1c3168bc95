/** Stands in for `@std/fmt/colors`. */

function sgr(on: number, off: number): (text: string) => string {
  return (text) => Deno.noColor ? text : `\x1b[${on}m${text}\x1b[${off}m`;
}

export const bold = sgr(1, 22);
export const dim = sgr(2, 22);
export const red = sgr(31, 39);
export const green = sgr(32, 39);
export const yellow = sgr(33, 39);
export const cyan = sgr(36, 39);
