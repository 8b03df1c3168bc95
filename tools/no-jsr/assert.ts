/** Stands in for `@std/assert`. */
import { ok } from "node:assert";

export {
  deepStrictEqual as assertEquals,
  match as assertMatch,
  ok as assert,
} from "node:assert";

export function assertStringIncludes(actual: string, expected: string): void {
  ok(actual.includes(expected), `Expected "${expected}" in:\n${actual}`);
}
