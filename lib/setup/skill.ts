/** Where the skill and our other whole files are, and who uses them. */
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, realPath } from "../config/paths.ts";
import { join } from "../path.ts";
import { findHook } from "./find_hook.ts";
import { type Ownership, ownershipOf } from "./own_files.ts";
import { readIfPossible } from "./settings_file.ts";

export function skillFileOf(agent: LoadedAgent, env: Env): string {
  return join(agent.filesOf(env).skillsFolder, "zenmux-quota", "SKILL.md");
}

/** An agent's files that `setup` writes whole, if they have this ownership. */
export function ownFilesOf(
  agent: LoadedAgent,
  ownership: Ownership,
  env: Env,
): string[] {
  const paths = [skillFileOf(agent, env)];
  if (agent.format.kind === "own_file") {
    paths.unshift(agent.filesOf(env).hookFile);
  }
  return paths.filter((path) => {
    const text = readIfPossible(path);
    return text !== "" && ownershipOf(text) === ownership;
  });
}

/** Whether another agent with the hook reads the same file, even by a link. */
export function isSkillShared(
  agent: LoadedAgent,
  { agents, ownPath, env }: {
    agents: LoadedAgent[];
    ownPath?: string;
    env: Env;
  },
): boolean {
  const file = realPath(skillFileOf(agent, env));
  return file !== undefined &&
    agents.some((other) =>
      other.name !== agent.name &&
      realPath(skillFileOf(other, env)) === file &&
      findHook(other, { ownPath, env }).hook !== undefined
    );
}
