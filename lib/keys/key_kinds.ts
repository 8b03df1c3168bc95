/** What a value is, as far as its text shows: whose key, or no key at all. */
import { type KeyFormat, PROVIDERS } from "../providers/table.ts";

export type KeyKind = KeyFormat["kind"] | "other_service" | "unknown";

interface KnownKey extends Partial<Omit<KeyFormat, "kind">> {
  kind: KeyKind;
  /** The name of the company that issues it. */
  owner?: string;
}

/** The keys of services that we never ask, which users may paste by mistake. */
const OTHER_SERVICES = {
  "OpenAI": /sk-(proj|svcacct|admin)-/g,
  "Google": /AIza[\w-]{20}/g,
  "xAI": /xai-[^\W_]{20}/g,
  "Groq": /gsk_\w{20}/g,
  "Hugging Face": /hf_\w{20}/g,
  "GitHub": /(gh[opsu]|github_pat)_\w{20}/g,
};

const VENDOR_PATTERNS: Record<string, RegExp> = Object.fromEntries(
  Object.values(PROVIDERS).flatMap(({ title, keyPattern }) =>
    keyPattern ? [[title, keyPattern]] : []
  ),
);

const KNOWN_KEYS: (KnownKey & { pattern: RegExp })[] = [
  ...Object.values(PROVIDERS).flatMap(({ title: owner, keys }) =>
    keys.map((key) => ({ ...key, owner, pattern: new RegExp(key.prefix, "g") }))
  ),
  ...Object.entries({ ...VENDOR_PATTERNS, ...OTHER_SERVICES })
    .map(([owner, pattern]) => ({
      kind: "other_service" as const,
      owner,
      pattern,
    })),
];

/** The kind of key that the value starts as. */
export function kindOf(key: string): KnownKey {
  return KNOWN_KEYS.find(({ pattern }) => key.search(pattern) === 0) ??
    { kind: "unknown" };
}

/** The kinds of known key that stand anywhere in a value, as after `name=`. */
export function kindsInside(value: string): KnownKey[] {
  // "task-or-job" holds no key, but two keys pasted together do.
  const isKey = ({ index }: RegExpExecArray) =>
    !/[^\W_]/.test(value.charAt(index - 1)) ||
    /^sk-[\w-]{24}/.test(value.slice(index));
  return KNOWN_KEYS.filter(({ pattern }) =>
    [...value.matchAll(pattern)].some(isKey)
  );
}

/** Values that stand where a key should, and what each of them is instead. */
export const NOT_KEYS: [what: string, pattern: RegExp][] = [
  ["a URL", /^\w+:\/\//],
  [
    "a path",
    /^(~|\.\.?|\w:|\/([a-z]+|Users|Volumes))[/\\]|^[a-z._-]+\/[a-z\d/._-]+$|\.(key|txt|env|json|ya?ml|pem|gpg|age|enc)$/,
  ],
  [
    "encrypted",
    /^(ENC[[(]|encrypted:|\$ANSIBLE_VAULT|-----BEGIN|age-encryption|AGE-SECRET|U2FsdGVkX1|gAAAAA|01000000d08c9ddf|AQAAANCMnd8B)/,
  ],
  ["too long", /^.{8193}/],
];

/** Whether it is what an example has in a key's place. */
export function isPlaceholder(key: string): boolean {
  return /replace[-_]me|^<.*>$|\.\.\.$|^(sk-\w+-)?your[-_]\w*[-_]?(key|token)/i
    .test(key);
}

/** Whether it names a variable, a file or a command, in some tool's syntax. */
export function isReference(key: string): boolean {
  return /^(\$[{(]|\$(?=\w+$)\w+_\w|![^!]|%\w+%$|\{|(env|file|cmd|op|vault|keychain):|os\.environ|process\.env)/i
    .test(key);
}

/** Whether it starts as JSON does: with a bracket, and then a string. */
export function isJson(text: string): boolean {
  return /^\s*[{[][\s{[]*"/.test(text);
}
