/** Assertions and helpers that the tests share. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { unicodeWidth } from "@std/cli/unicode-width";
import { dirname, fromFileUrl, join } from "@std/path";
import { MAP_FLAGS, ROOT } from "../../tools/deno.ts";
import type { Result } from "./sandbox.ts";

export const IS_WINDOWS = Deno.build.os === "windows";

const MAP = MAP_FLAGS.join(" ").match(/--import-map=(\S+)/)?.[1];

/** The variables that give `./dev` the `@std` of this test run. */
export const DEV_ENV: Record<string, string> = MAP?.includes("no-jsr")
  ? { NO_JSR: "1" }
  : MAP
  ? { IMPORT_MAP: fromFileUrl(MAP) }
  : {};

/** Compares with `testdata/output/<name>.txt`, which `UPDATE=1` rewrites. */
export function assertOutput(name: string, text: string): void {
  const path = join(ROOT, "testdata", "output", `${name}.txt`);
  const actual = text.replaceAll("\r\n", "␍\n");
  if (Deno.env.get("UPDATE")) {
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, actual);
  }
  assertEquals(actual, Deno.readTextFileSync(path));
}

/** The run printed one line on stderr, nothing on stdout, and exited so. */
export function assertRefused(
  result: Result,
  code: number,
  message: RegExp,
): void {
  assertMatch(result.stderr, /^zenmux-usage: .*\n$/);
  assertMatch(result.stderr, message);
  assertEquals([result.code, result.stdout], [code, ""]);
}

export function withoutColor(text: string): string {
  return text.replace(/\p{Cc}\[\d+m/gu, "");
}

/** A line that holds only a command, a flag, a path or a URL. */
const FOR_PASTING = /^ *zenmux-usage [^.]*$|^(https?:|\/|\w:\\|"?--allow-)\S*$/;

/** Every line fits, except text for pasting, which is never split. */
export function assertFits(text: string, columns: number): void {
  for (const line of withoutColor(text).split("\n")) {
    if (FOR_PASTING.test(line)) continue;
    assert(unicodeWidth(line) <= columns, `Wider than ${columns}: ${line}`);
  }
}

/**
 * Whether a program is on the PATH. Tests that need an absent one are skipped,
 * except on GitHub.
 */
export function isInstalled(program: string): boolean {
  if (IS_WINDOWS) return false;
  const args = ["-c", `command -v ${program}`];
  const isFound = new Deno.Command("sh", { args }).outputSync().success;
  assert(
    isFound || !Deno.env.get("GITHUB_ACTIONS"),
    `The workflow must install ${program}`,
  );
  return isFound;
}

/** Windows needs a privilege for symbolic links, and Wine makes none. */
export function canMakeLinks(): boolean {
  const folder = Deno.makeTempDirSync();
  const link = join(folder, "link");
  try {
    Deno.symlinkSync(folder, link);
    return Deno.lstatSync(link).isSymlink;
  } catch {
    return false;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Polls until the probe gives something. The bound only stops a hang. */
export async function eventually<T>(
  probe: () => T | Promise<T>,
): Promise<NonNullable<T>> {
  for (let tries = 0; tries < 600; tries++) {
    const result = await probe();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new Error(`Never came true: ${probe}`);
}

/** Seeded randomness for property tests. */
export function seeded(seed: number) {
  const next = () =>
    (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) / 2 ** 32;
  const int = (below: number) => Math.floor(next() * below);
  const pick = <T>(items: readonly T[]) => items[int(items.length)]!;
  const text = (alphabet: string, most: number) =>
    Array.from({ length: 1 + int(most) }, () => pick([...alphabet])).join("");
  return { next, int, pick, text };
}
