import { ConfigError, type Refuse } from "../errors.ts";
import { isRecord, textOf } from "../json.ts";
import { mayBeKey, safeMessage } from "../keys/redact.ts";
import { nearest } from "../nearest.ts";
import type { FieldName } from "./field_names.ts";

const MERGE = "<<";
/** The most mappings and fields that one mapping may take in through merges. */
const MAX_MERGED = 256;

/** Without a space after its colon, a field's value is part of its name. */
function withoutValue(name: string): string {
  return name.replace(/[:\uff1a=].*/s, "");
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** `api_key` and `api_key_file` count as one field when mappings are merged. */
function topicOf(name: string): string {
  return fold(name).replace(/^apikeyfile$/, "apikey");
}

/** What people type for the two fields that decide where a key goes. */
const SYNONYMS = {
  provider: /^(type|kind|api|service|vendor|backend|provider.*)$/,
  base_url:
    /^(anthropic|zenmux)?(api)?(base)?(ur[il]|host|endpoint|origin|server|gateway|address|base)$/,
};

/** A field that was probably meant to say where a key goes, and is not read. */
export interface MisspelledField {
  typed: string;
  meant: "provider" | "base_url" | typeof MERGE;
  value: unknown;
}

function misspellingsOf([name, value]: [string, unknown]): MisspelledField[] {
  if (name === MERGE) return [{ typed: name, meant: MERGE, value }];
  const typed = withoutValue(name);
  return (["provider", "base_url"] as const)
    .filter((meant) =>
      SYNONYMS[meant].test(fold(typed)) || nearest(fold(typed), [fold(meant)])
    )
    .map((meant) => ({ typed, meant, value }));
}

/** A broken rule, whose parts can also be shown in another sentence. */
export class FieldError extends ConfigError {
  constructor(
    where: string,
    readonly problem: string,
    readonly advice?: string,
  ) {
    super("invalid", `${where}: ${problem}${advice ? `. ${advice}` : ""}`);
  }
}

/** A typing mistake can turn a key into a field's name. */
function isShowable(name: string): boolean {
  return /^\d{0,2}[\p{L}_< -]{1,24}\d?$/u.test(name) && !mayBeKey(name);
}

/** Names a field in a message. */
export function fieldLabel(typed: string): string {
  const name = withoutValue(typed);
  return isShowable(name) ? `"${name}"` : "a field";
}

/** One mapping of the config file, read however its field names are spelled. */
export class Fields {
  /** Starts each message: the file, and the account if there is one. */
  where: string;
  /** The mappings that were merged into this one. */
  readonly merged: Set<unknown> = new Set();
  readonly #entries: [string, unknown][];
  /** The names that were asked for, by their folded form. */
  readonly #asked = new Map<string, string>();
  readonly #taken = new Set<string>();

  /**
   * `shape` describes the expected mapping, for the error if it is something
   * else.
   */
  constructor(mapping: unknown, where: string, shape: string) {
    this.where = where;
    if (!isRecord(mapping)) this.fail(`Expected ${shape}`);
    this.#entries = this.entriesOf(mapping, this.merged);
  }

  fail(problem: string, advice?: string): never {
    throw new FieldError(this.where, problem, advice);
  }

  /** The mapping under a field. It is empty if the field is absent. */
  section(name: FieldName, shape: string): Fields {
    return new Fields(this.get(name) ?? {}, `${this.where}, ${name}`, shape);
  }

  /**
   * A mapping's entries, with YAML's merges applied: its own win, then those of
   * earlier sources. `merged` gathers the sources, each of which counts once.
   */
  entriesOf(
    mapping: Record<string, unknown>,
    merged = new Set<unknown>(),
  ): [string, unknown][] {
    const all: [string, unknown][] = [];
    const taken = new Set<string>();
    let room = MAX_MERGED;
    const add = (source: Record<string, unknown>) => {
      const sources = [source[MERGE] ?? []].flat();
      const isMerge = sources.every(isRecord);
      const entries = Object.entries(source);
      room -= sources.length + (source === mapping ? 0 : entries.length);
      if (room < 0) this.fail("there are too many merges (<<)", "Use fewer");
      const own = entries.filter(([name]) =>
        !(isMerge && name === MERGE) && !taken.has(topicOf(name))
      );
      for (const entry of own) {
        all.push(entry);
        taken.add(topicOf(entry[0]));
      }
      for (const next of isMerge ? sources : []) {
        if (merged.has(next)) continue;
        merged.add(next);
        add(next);
      }
    };
    add(mapping);
    return all;
  }

  refuser(name: FieldName): Refuse {
    return (problem, advice) => this.fail(`${name} ${problem}`, advice);
  }

  /** A field's value. One that is left blank or null counts as absent. */
  get(name: FieldName): unknown {
    this.#asked.set(fold(name), name);
    const found = this.#entries.filter(([key]) => fold(key) === fold(name));
    if (found.length > 1) this.fail(`${name} is given twice`, "Keep one");
    const value = found[0]?.[1] ?? undefined;
    // Only a name can be meant literally when it reads "null".
    const isNull = typeof value === "string" && name !== "name" &&
      /^(|~|null)$/i.test(value);
    return isNull ? undefined : value;
  }

  /** Whether the field is written, even if it is left blank. */
  has(name: FieldName): boolean {
    return this.names().some((typed) => fold(typed) === fold(name));
  }

  /** The names of the fields, as they were typed. */
  names(): string[] {
    return this.#entries.map(([name]) => name);
  }

  text(name: FieldName): string | undefined {
    const value = this.get(name);
    if (value === undefined || typeof value === "string") return value;
    this.fail(`${name} must be text. Put it in quotes`);
  }

  required(name: FieldName): string {
    return this.text(name) ?? this.fail(`${name} is missing. Add it`);
  }

  boolean(name: FieldName): boolean | undefined {
    const value = this.get(name);
    if (value === undefined) return undefined;
    const word = textOf(value).trim();
    if (/^(true|yes|on|1)$/i.test(word)) return true;
    if (/^(false|no|off|0)$/i.test(word)) return false;
    this.fail(`${name} must be true or false`);
  }

  #unasked(): [string, unknown][] {
    return this.#entries.filter(([key]) =>
      !this.#asked.has(fold(key)) && !this.#taken.has(key)
    );
  }

  /** The names of the unread fields that match. They then count as read. */
  takeUnasked(matches: (name: string, value: unknown) => boolean): string[] {
    const names = this.#unasked().filter((entry) => matches(...entry))
      .map(([name]) => name);
    for (const name of names) this.#taken.add(name);
    return names;
  }

  /** The unread fields that look like a misspelled `provider` or `base_url`. */
  misspelled(): MisspelledField[] {
    return this.#unasked().flatMap(misspellingsOf);
  }

  /** A warning for each field that was not read. */
  unknown(): string[] {
    return this.#unasked().map((entry) => {
      const key = withoutValue(entry[0]);
      const field = isShowable(key)
        ? `the unknown field "${key}"`
        : "an unknown field";
      const meant = misspellingsOf(entry)[0]?.meant ??
        nearest(key, [...this.#asked.values()]);
      if (!meant || meant === entry[0]) return this.ignoring(field);
      const fix = meant === key
        ? `Write "${meant}: …"`
        : `Did you mean ${meant}?`;
      return this.ignoring(`${field}. ${fix}`);
    });
  }

  /** The warning that something in this mapping is ignored. */
  ignoring(what: string): string {
    return safeMessage(`${this.where}: Ignoring ${what}`);
  }
}
