import { kindOf } from "../keys/key_kinds.ts";
import { keyProblem } from "../keys/key_problem.ts";
import type { Account, KeyProblem } from "../providers/account.ts";
import { PROVIDERS, urlOf } from "../providers/table.ts";
import { mayReach, permissionAdvice } from "../runtime/permissions.ts";
import { KEY_VARIABLES } from "./config_of_key.ts";
import type { Env } from "./paths.ts";
import type { KeySource, LoadedConfig, Place } from "./types.ts";

/** What is set up: the document of `accounts --json`. It holds no key. */
export interface Inventory {
  sources: Place[];
  /** The key variables that are set, and not used. */
  overridden_variables: string[];
  accounts: {
    name: string;
    provider: string;
    origin: string;
    key: KeySource | null;
    may_reach_host: boolean;
    problems: KeyProblem[];
  }[];
}

export function takeInventory(
  accounts: Account[],
  { sources, keys }: LoadedConfig,
  env: Env,
): Inventory {
  const used = [...sources, ...[...keys.values()].map(({ from }) => from)];
  const missingHosts = accounts.map(urlOf).filter((url) => !mayReach(url));
  return {
    sources,
    overridden_variables: KEY_VARIABLES
      .filter((variable) =>
        env(variable) && !used.some(({ name }) => name === variable)
      ),
    accounts: accounts.map((account) => {
      const { name, provider } = account;
      const url = urlOf(account);
      const key = keys.get(name) ?? null;
      const unsent = keyProblem(account);
      const { owner, flaw } = kindOf(account.apiKey ?? "");
      const may_reach_host = mayReach(url);
      const problems = [
        unsent && { ...unsent, cause: `key not sent: ${unsent.cause}` },
        !unsent && owner === PROVIDERS[provider].title && flaw,
        !may_reach_host && hostProblem(url, missingHosts),
      ].filter((problem) => !!problem);
      const { origin } = url;
      return { name, provider, origin, key, may_reach_host, problems };
    }),
  };
}

/**
 * The fix adds all the missing hosts. With a `deno install` for each, the
 * second would drop the host that the first has added.
 */
function hostProblem({ host }: URL, missing: URL[]): KeyProblem {
  const target = [...new Set(missing.map((url) => url.host))].join(",");
  const { message, command } = permissionAdvice([{ name: "net", target }]);
  return { cause: `Deno may not reach ${host}`, fix: message, command };
}
