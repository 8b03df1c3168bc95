/** Makes an account from pi's key for GLM, MiniMax, DeepSeek or OpenRouter. */
import { isRecord, listOf } from "../../json.ts";
import type { VendorAccount } from "../../providers/account.ts";
import { isInDomains, PROVIDERS, vendorOfHost } from "../../providers/table.ts";
import { mayReach } from "../../runtime/permissions.ts";
import type { Env } from "../paths.ts";
import { cleanBaseUrl, cleanName } from "../values.ts";
import { API } from "./probed_account.ts";
import { keyOf, type PiProvider, skipEntry, SkippedEntry } from "./values.ts";

/** The hosts of pi's built-in providers, which its files leave out. */
export const BUILT_IN_URLS: Map<string, string> = new Map([
  ["zai", PROVIDERS.glm.origin],
  ["zai-coding-cn", "https://open.bigmodel.cn"],
  ["minimax", PROVIDERS.minimax.origin],
  ["minimax-cn", "https://api.minimaxi.com"],
  ["deepseek", PROVIDERS.deepseek.origin],
  ["openrouter", PROVIDERS.openrouter.origin],
  ["kimi-coding", "https://api.kimi.com"],
]);

/** Gives `null` if the entry is for none of these vendors. */
export function vendorAccount(
  name: string,
  { entry, credential }: PiProvider,
  env: Env,
): VendorAccount | null {
  const models = listOf(entry.models).filter(isRecord);
  const written = [entry, ...models].map(({ baseUrl }) => baseUrl)
    .filter((url) => typeof url === "string");
  const builtIn = BUILT_IN_URLS.get(name);
  const urls = [...written, builtIn ?? ""].flatMap((url) =>
    URL.parse(url) ?? []
  );
  if (urls.some((url) => isInDomains(url, ["kimi.com"]))) {
    throw new SkippedEntry(
      "Kimi Code's terms allow only interactive use, so it is not probed",
    );
  }
  const url = urls.find(vendorOfHost);
  const provider = url && vendorOfHost(url);
  if (!url || !provider) return null;

  // A built-in provider with a URL that is not its vendor's is behind a proxy.
  // If that proxy has Anthropic's API, the caller probes it. GLM is the
  // exception, because its terms forbid a probe.
  const [own] = written;
  const isProxy = own !== undefined && !vendorOfHost(URL.parse(own) ?? url);
  const canBeProbed = [entry, ...models].some(({ api }) => api === API);
  if (isProxy && canBeProbed && provider !== "glm") return null;
  const server = isProxy ? own : url.origin;
  const baseUrl = cleanBaseUrl(server, true, skipEntry("baseUrl"));

  const apiKey = keyOf({ entry, credential }, env);
  const note = provider === "glm"
    ? ". It is never probed, because GLM's terms allow only the tools that it lists"
    : "";
  if (!apiKey) {
    const cause = credential.type === "oauth"
      ? "it has an OAuth token, which is never imported"
      : "neither of pi's files has its key";
    throw new SkippedEntry(cause + note);
  }
  const { host } = new URL(baseUrl);
  if (!mayReach(new URL(baseUrl))) {
    throw new SkippedEntry(`to read it, Deno needs --allow-net=${host}${note}`);
  }
  return {
    name: cleanName(name, skipEntry("its name")),
    provider,
    baseUrl,
    apiKey,
  };
}
