/** The folders that several agents find in the same way. */
import {
  changedAt,
  type Env,
  failWithoutHome,
  homeFolder,
  statOf,
} from "../config/paths.ts";
import { join } from "../path.ts";

export const PLUGIN_ID = "zenmux-quota@zenmux-usage";

export function requireHome(env: Env): string {
  return homeFolder(env) ?? failWithoutHome("USERPROFILE");
}

/** The folder of skills that most agents share. */
export function sharedSkillsFolder(home: string): string {
  return join(home, ".agents", "skills");
}

/** An agent's copies of our plugin, the newest first. */
export function cachedPluginFolders(agentFolder: string): string[] {
  const cache = join(agentFolder, "plugins/cache/zenmux-usage/zenmux-quota");
  if (!statOf(cache)?.isDirectory) return [cache];
  const copies = [...Deno.readDirSync(cache)]
    .map(({ name }) => join(cache, name))
    .sort((a, b) => changedAt(b) - changedAt(a));
  return [...copies, cache];
}
