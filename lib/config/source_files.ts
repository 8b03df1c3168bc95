/** The files from which accounts were read. */
import type { Account } from "../providers/account.ts";
import { statOf } from "./paths.ts";
import type { LoadedConfig } from "./types.ts";

/** The config file, and the key files of these accounts. */
export function sourceFilesOf(
  { config, accounts }: { config: LoadedConfig; accounts: Account[] },
): string[] {
  const keyPlaces = accounts.flatMap(({ name }) =>
    config.keys.get(name)?.from ?? []
  );
  const paths = [...config.sources, ...keyPlaces]
    .filter(({ kind }) => kind === "file").map(({ name }) => name);
  return [...new Set(paths)];
}

/** A text that changes when the file does. A pipe is never read for it. */
export function contentOf(path: string): string | null {
  try {
    return statOf(path)?.isFile ? Deno.readTextFileSync(path) : null;
  } catch {
    return null;
  }
}
