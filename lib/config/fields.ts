import { ConfigError } from "../errors.ts";
import { safeMessage } from "../scrub.ts";
import { isMapping, type Refuse } from "./values.ts";

function fold(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** One mapping of the config file, read however its field names are spelled. */
export class Fields {
  /** Starts each message: the file, and the account if there is one. */
  where: string;
  readonly #entries: [string, unknown][];
  readonly #asked = new Set<string>();

  /** `shape` says what the mapping should look like, should it be none. */
  constructor(mapping: unknown, where: string, shape: string) {
    this.where = where;
    if (!isMapping(mapping)) this.fail(`Expected ${shape}`);
    this.#entries = Object.entries(mapping);
  }

  fail(problem: string): never {
    throw new ConfigError("invalid", `${this.where}: ${problem}`);
  }

  refuser(name: string): Refuse {
    return (...words) => this.fail(`${name} ${words.join(". ")}`);
  }

  /** A field's value. One that is left blank or null counts as absent. */
  get(name: string): unknown {
    this.#asked.add(fold(name));
    const found = this.#entries.filter(([key]) => fold(key) === fold(name));
    if (found.length > 1) this.fail(`${name} is given twice. Keep one`);
    const value = found[0]?.[1] ?? undefined;
    // Only a name can be meant literally when it reads "null".
    const isNull = typeof value === "string" && name !== "name" &&
      /^(|~|null)$/i.test(value);
    return isNull ? undefined : value;
  }

  text(name: string): string | undefined {
    const value = this.get(name);
    if (value === undefined || typeof value === "string") return value;
    this.fail(`${name} must be text. Put it in quotes`);
  }

  required(name: string): string {
    return this.text(name) ?? this.fail(`${name} is missing. Add it`);
  }

  boolean(name: string): boolean {
    const value = this.text(name)?.trim() ?? "false";
    if (/^(true|yes|on|1)$/i.test(value)) return true;
    if (/^(false|no|off|0)$/i.test(value)) return false;
    this.fail(`${name} must be true or false`);
  }

  /** A warning for each field that nobody has asked for. */
  unknown(): string[] {
    return this.#entries
      .filter(([key]) => !this.#asked.has(fold(key)))
      .map(([key]) => {
        // A slip of the hand can turn a key into a field name.
        const isWord = /^(?!sk-)[\p{L}_< -]{1,24}\d?$/u.test(key);
        const field = isWord
          ? `the unknown field "${key}"`
          : "an unknown field";
        return safeMessage(`${this.where}: Ignoring ${field}`);
      });
  }
}
