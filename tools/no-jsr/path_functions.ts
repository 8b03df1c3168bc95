/**
 * Stands in for the single functions of `@std/path` that `lib/` imports.
 * Loading `node:path` makes each start about 10 ms slower, so it is used only
 * on Windows, whose paths `path-browserify` does not know.
 */
// @ts-types="@types/path-browserify"
import posix from "path-browserify";

type Functions = Pick<
  typeof posix,
  "basename" | "dirname" | "format" | "isAbsolute" | "join"
>;

export const { basename, dirname, format, isAbsolute, join }: Functions =
  Deno.build.os === "windows" ? await import(String("node:path")) : posix;
