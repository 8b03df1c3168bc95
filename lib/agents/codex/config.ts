/** Reads Codex's `config.toml`, and finds the provider that a session uses. */
import { parse } from "@std/toml/parse";
import { type Env, statOf } from "../../config/paths.ts";
import { recordOf, textOf } from "../../json.ts";
import { join } from "../../path.ts";
import { isGranted } from "../../runtime/permissions.ts";
import { type AgentServer, serverAt } from "../agent_server.ts";
import { readJson, readText } from "../read_files.ts";

export const CONFIG = "config.toml";

/** Its built-in providers that never lead to an account of ours. */
const OTHER_PROVIDERS = ["ollama", "lmstudio", "amazon-bedrock"];

export type Table = Record<string, unknown>;

/** Where a session's model calls go, and with which key. */
export interface Route {
  server: AgentServer;
  /** It is `""` if the key is not in a place that we can read. */
  key: string;
}

/**
 * If the text is not TOML, the table is empty and `errorAt` has the position.
 * The parser's own message may quote a key.
 */
export function parseConfig(text: string): { table: Table; errorAt?: string } {
  try {
    return { table: parse(text) };
  } catch (error) {
    const position = String(error).match(/line \d+, column \d+/)?.[0];
    return { table: {}, errorAt: position ?? "some line" };
  }
}

/**
 * All the routes that a session may take, since a hook cannot see which profile
 * is in use. There are none if a file cannot be read. If the session's provider
 * is not known, it may be any that the files name.
 */
export function possibleRoutes(
  provider: string | null,
  { folder, env }: { folder: string; env: Env },
): Route[] {
  const loginKey = env("CODEX_API_KEY") ??
    textOf(readJson(join(folder, "auth.json")).OPENAI_API_KEY);
  return readConfigs(folder).flatMap((config) => {
    const tables = recordOf(config.model_providers);
    const names = provider === null
      ? [textOf(config.model_provider) || "openai", ...Object.keys(tables)]
      : [provider];
    return names.flatMap((name) => {
      const table = providerTable(config, name);
      if (!table) return [];
      const url = textOf(table.base_url);
      // A table without a URL means OpenAI's own server.
      const server = url ? serverAt(url) : "other";
      return { server, key: keyOf(table, { env, loginKey }) };
    });
  });
}

/** The table of a built-in provider, or of one that the user has added. */
function providerTable(config: Table, name: string): Table | null {
  if (name === "openai") {
    return { base_url: config.openai_base_url, requires_openai_auth: true };
  }
  const table = recordOf(config.model_providers)[name];
  if (table !== undefined) return recordOf(table);
  return OTHER_PROVIDERS.includes(name) ? {} : null;
}

/** Codex looks for a provider's key in this order. */
function keyOf(
  table: Table,
  { env, loginKey }: { env: Env; loginKey: string },
): string {
  const { env_key: variable, experimental_bearer_token: token } = table;
  if (typeof variable === "string") return env(variable) ?? "";
  if (typeof token === "string") return token;
  return table.requires_openai_auth === true ? loginKey : "";
}

/** The main config, and that config as each profile changes it. */
function readConfigs(folder: string): Table[] {
  const files = readConfigFiles(folder);
  if (!files) return [];
  const { [CONFIG]: main = {}, ...profileFiles } = files;
  // Before release 0.134, the profiles were tables in the main file.
  const profiles = [profileFiles, recordOf(main.profiles)]
    .flatMap(Object.values);
  return [main, ...profiles.map((profile) => merge(main, recordOf(profile)))];
}

/** Each config file by its name, or `null` if one cannot be read. */
function readConfigFiles(folder: string): Record<string, Table> | null {
  if (!isGranted("read", folder)) return null;
  const files: Record<string, Table> = {};
  if (!statOf(folder)?.isDirectory) return files;
  for (const { name } of Deno.readDirSync(folder)) {
    if (name !== CONFIG && !name.endsWith(`.${CONFIG}`)) continue;
    const text = readText(join(folder, name));
    if (text === null) return null;
    const { table, errorAt } = parseConfig(text);
    if (errorAt) return null;
    files[name] = table;
  }
  return files;
}

/** A profile can change single fields of a provider's table. */
function merge(main: Table, profile: Table): Table {
  const tables = { ...recordOf(main.model_providers) };
  for (
    const [name, table] of Object.entries(recordOf(profile.model_providers))
  ) {
    tables[name] = { ...recordOf(tables[name]), ...recordOf(table) };
  }
  return { ...main, ...profile, model_providers: tables };
}
