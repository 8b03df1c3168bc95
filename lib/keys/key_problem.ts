/** The one rule for whether a key may go where its account would send it. */
import type { ApiError } from "../errors.ts";
import { ParticularError } from "../failure.ts";
import { baseUrlProblem } from "./origin.ts";
import { mayBeKey, safeMessage } from "./redact.ts";

/** Why a key is not sent. */
export interface KeyProblem {
  /** What is wrong, as a clause. */
  cause: string;
  /** What to change, as a sentence. */
  fix: string;
}

/** An account, as far as the rule goes. */
interface Sender {
  provider: "zenmux" | "anthropic";
  apiKey?: string;
  baseUrl?: string;
  model?: string;
  headers?: Record<string, string>;
  problem?: KeyProblem;
}

export const USUAL_ORIGINS = {
  zenmux: "https://zenmux.ai",
  anthropic: "https://api.anthropic.com",
};

export const KEYS_PAGE = "https://zenmux.ai/platform/management";

export const MAKE_KEY = `Make a management key at ${KEYS_PAGE}`;

/** Stands in for a key that the config keeps back, so that nothing can send it. */
export const WITHHELD = "<withheld>";

/** Each kind of key that shows in its prefix, and whose it is. */
const KINDS = [
  ["zenmux_management", "ZenMux", /sk-(mgmt|mg-v1)-/g],
  ["zenmux_inference", "ZenMux", /sk-(subs|payg|ss-v1|ai-v1)-/g],
  ["anthropic_token", "Anthropic", /sk-ant-oat/g],
  ["anthropic_key", "Anthropic", /sk-ant-/g],
  ["other_service", "OpenAI", /sk-(proj|svcacct|admin)-/g],
  ["other_service", "OpenRouter", /sk-or-/g],
  ["other_service", "Google", /AIza[\w-]{20}/g],
  ["other_service", "xAI", /xai-[^\W_]{20}/g],
  ["other_service", "Groq", /gsk_\w{20}/g],
  ["other_service", "Hugging Face", /hf_\w{20}/g],
  ["other_service", "GitHub", /(gh[opsu]|github_pat)_\w{20}/g],
] as const;

export type KeyKind = typeof KINDS[number][0] | "unknown";

export function kindOf(key: string): { kind: KeyKind; owner?: string } {
  const [kind = "unknown", owner] =
    KINDS.find((row) => key.search(row[2]) === 0) ?? [];
  return { kind, owner };
}

/** The kinds of known key that stand anywhere in a value, as after `name=`. */
function kindsInside(value: string): { kind: KeyKind; owner: string }[] {
  // "task-or-job" holds no key, but two keys pasted together do.
  const isKey = ({ index }: RegExpExecArray) =>
    !/[^\W_]/.test(value.charAt(index - 1)) ||
    /^sk-[\w-]{24}/.test(value.slice(index));
  return KINDS.filter((row) => [...value.matchAll(row[2])].some(isKey))
    .map(([kind, owner]) => ({ kind, owner }));
}

/** Values that stand where a key should, and what each of them is instead. */
const NOT_KEYS: [what: string, pattern: RegExp][] = [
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

/** Whether it is of the kinds that ZenMux disabled on 2026-11-10. */
export function isLegacy(key: string): boolean {
  return /^sk-(mg|ss|ai)-v1-/.test(key);
}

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

/** Whether a header, by its name, carries a credential. */
export function isSecretHeader(name: string): boolean {
  return /auth|key|token|secret|cookie|password/.test(name);
}

/** The key and whatever else may be one, each with the header that carries it. */
export function credentialsOf(
  { apiKey, model, headers = {} }: Omit<Sender, "provider">,
): { header: string; key: string }[] {
  return [["x-api-key", apiKey], ["", model], ...Object.entries(headers)]
    .map(([header = "", value = ""]) => ({
      header,
      key: value.replace(/^(bearer|basic) +/i, ""),
    }))
    .filter(({ header, key }) =>
      key &&
      (isSecretHeader(header) || kindsInside(key).length > 0 ||
        header && mayBeKey(key))
    );
}

/** Where the account's requests go. */
export function urlOf({ provider, baseUrl }: Sender): URL {
  return new URL(baseUrl ?? USUAL_ORIGINS[provider]);
}

/** Whose host it is, where its name shows that. */
export function ownerOfHost(url: string): string | undefined {
  const host = new URL(url).hostname.replace(/\.$/, "");
  if (/(^|\.)anthropic\.com$/.test(host)) return "Anthropic";
  return /(^|\.)zenmux\.(ai|dev)$/.test(host) ? "ZenMux" : undefined;
}

/**
 * Says why the account's keys must stay here, if they must. With a `doubt` about
 * where the user meant them to go, only those known to belong there may leave.
 */
export function keyProblem(
  account: Sender,
  doubt?: KeyProblem,
): KeyProblem | null {
  if (account.problem) return account.problem;
  const { provider } = account;
  const baseUrl = urlOf(account).href;
  // A host that is neither's is a gateway, whose keys may look like anyone's.
  const host = ownerOfHost(baseUrl) ??
    (provider === "zenmux" ? "ZenMux" : undefined);
  for (const { header, key } of credentialsOf(account)) {
    const { owner } = kindOf(key);
    if (key === WITHHELD) {
      return {
        cause: "the config keeps it back",
        fix: "See the account's problem",
      };
    }
    if (isPlaceholder(key)) {
      return {
        cause: "it is a placeholder",
        fix: "Put your own key in its place",
      };
    }
    if (key === account.apiKey && isReference(key)) {
      return {
        cause: "it is a reference, not a key",
        fix: "Give the key itself",
      };
    }
    const what = key === account.apiKey &&
      NOT_KEYS.find(([, pattern]) => pattern.test(key))?.[0];
    if (what) {
      return {
        cause: `it is ${what}, not a key`,
        fix: "Give the key itself. A file that holds it goes in api_key_file",
      };
    }
    if (doubt && (!owner || owner !== host)) return doubt;
    const inside = kindsInside(key);
    const isManagement = inside.some(({ kind }) =>
      kind === "zenmux_management"
    );
    if (isManagement && provider !== "zenmux") {
      return {
        cause: "a ZenMux management key is never used for a probe",
        fix: "Remove provider: anthropic, or use an inference key",
      };
    }
    const foreign = inside.find(({ owner }) => owner !== host);
    const isTheKey = header === "x-api-key" || header === "authorization";
    if (host && (foreign || !owner && host === "Anthropic" && isTheKey)) {
      return misdirected(provider, { owner: foreign?.owner, host });
    }
    if (inside.length > 0 && baseUrlProblem(baseUrl, true)) {
      return { cause: "it would travel over plain http", fix: "Use https" };
    }
  }
  return null;
}

function misdirected(
  provider: Sender["provider"],
  { owner, host }: { owner?: string; host: string },
): KeyProblem {
  const cause = owner
    ? `it is ${owner}'s, not ${host}'s`
    : `it is not ${host}'s`;
  if (host === "Anthropic") {
    return { cause, fix: "Give the account the base_url that the key is for" };
  }
  const fix = owner !== "Anthropic"
    ? MAKE_KEY
    : provider === "zenmux"
    ? "In the config, give its account provider: anthropic"
    : "Remove the base_url, or use a ZenMux inference key";
  return { cause, fix };
}

/** The error of an account whose key must not be sent, or `null` if it may be. */
export function keyRefusal(account: Sender): ApiError | null {
  const problem = keyProblem(account);
  return problem && new ParticularError(
    { brief: safeMessage(`key not sent: ${problem.cause}`), isUnsent: true },
    "auth",
    `Key not sent: ${problem.cause}. ${problem.fix}`,
  );
}
