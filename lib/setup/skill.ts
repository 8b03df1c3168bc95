/** Where the skill is, and who uses it. */
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, realPath } from "../config/paths.ts";
import { join } from "../path.ts";
import { findHook } from "./find_hook.ts";

export function skillFileOf(agent: LoadedAgent, env: Env): string {
  return join(agent.filesOf(env).skillsFolder, "zenmux-quota", "SKILL.md");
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
