/** How tests and tools start Deno, so that all use the import map of `./dev`. */
import { fromFileUrl, join } from "@std/path";

export const ROOT: string = fromFileUrl(new URL("../..", import.meta.url));

/** Set by `./dev`. There are none where `@std` comes from JSR. */
export const MAP_FLAGS: string[] = (Deno.env.get("MAP_FLAGS") ?? "")
  .split(" ").filter(Boolean);

/** The only permissions that the product needs. */
export function permissions(host = "zenmux.ai"): string[] {
  return [`--allow-net=${host}`, "--allow-read", "--allow-env"];
}

/** The arguments of `deno` that run the real CLI with these flags of Deno's. */
export function cliCommand(denoFlags: string[]): string[] {
  const config = `--config=${join(ROOT, "deno.json")}`;
  const main = join(ROOT, "main.ts");
  return ["run", "--quiet", config, ...MAP_FLAGS, ...denoFlags, main];
}

/** What `deno info` says of its folders: the cache, and Web Storage's file. */
export function denoInfo(
  flags: string[] = [],
): { denoDir: string; localStorage?: string } {
  const args = ["info", "--json", "--no-config", ...flags];
  const { stdout } = new Deno.Command(Deno.execPath(), { args }).outputSync();
  return JSON.parse(new TextDecoder().decode(stdout));
}
