/**
 * How tests and tools start Deno, so that all use the import map of `./dev`.
 */
import { createHash } from "node:crypto";
import { fromFileUrl, join } from "@std/path";

export const ROOT: string = fromFileUrl(new URL("..", import.meta.url));

/** Set by `./dev`. There are none where `@std` comes from JSR. */
export const MAP_FLAGS: string[] = (Deno.env.get("MAP_FLAGS") ?? "")
  .split(" ").filter(Boolean);

/** The arguments of `deno` that run the real CLI with these flags of Deno's. */
export function cliCommand(denoFlags: string[]): string[] {
  const config = `--config=${join(ROOT, "deno.json")}`;
  const main = join(ROOT, "main.ts");
  return ["run", "--quiet", config, ...MAP_FLAGS, ...denoFlags, main];
}

/** Deno's cache folder, for processes that get a home folder of their own. */
export function denoDir(): string {
  const args = ["info", "--json", "--no-config"];
  const { stdout } = new Deno.Command(Deno.execPath(), { args }).outputSync();
  return JSON.parse(new TextDecoder().decode(stdout)).denoDir;
}

/**
 * An origin for `--location`, which gives processes a Web Storage of their own.
 */
export class StorageOrigin implements AsyncDisposable {
  readonly #origin = `http://${crypto.randomUUID()}.invalid`;
  readonly flag: string = `--location=${this.#origin}`;
  readonly #folder: string;

  constructor(cache: string) {
    const digest = createHash("sha256").update(this.#origin).digest("hex");
    this.#folder = join(cache, "location_data", digest);
  }

  /** The SQLite database behind the storage. */
  get file(): string {
    return join(this.#folder, "local_storage");
  }

  async [Symbol.asyncDispose](): Promise<void> {
    // It is there only if a process has used it.
    await Deno.remove(this.#folder, { recursive: true }).catch(() => {});
  }
}
