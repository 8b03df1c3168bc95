/** What `setup` tells the user, besides what the hook will do. */
import { adviceToRun } from "../advice.ts";
import type { LoadedAgent } from "../agents/table.ts";
import type { Env } from "../config/paths.ts";
import { safeMessage } from "../keys/redact.ts";
import { quotedPath, wordToPaste } from "../plain_text.ts";
import type { Text } from "../render/text/words.ts";
import { flagsIn, withoutFlags } from "./command_line.ts";
import { type Findings, type FoundHook, obstacleTo } from "./find_hook.ts";
import { type Invocation, setupToPaste } from "./launcher.ts";
import type { Change } from "./plan_changes.ts";
import { ownFilesOf } from "./skill.ts";
import { statusLineKind, statusLineOf } from "./status_line.ts";

/** The user does not type these flags, because `setup` adds them by itself. */
const ADDED_BY_SETUP = ["--agent", "--default-pause-at"];

interface Subject {
  agent: LoadedAgent;
  /** The agent's files after the change. */
  found: Findings;
  ownPath?: string;
  env: Env;
}

/** Names each part that runs our command but is not as we wrote it. */
export function remarksOnAdapted(
  { agent, found: { hook, folder }, ownPath, env }: Subject,
): string[] {
  const parts = ownFilesOf(agent, "edited", env).map(quotedPath);
  if (statusLineKind(folder.settings, ownPath) === "adapted") {
    parts.unshift("The status line");
  }
  const adapted = hook?.entries.filter(({ isOwn }) => !isOwn) ?? [];
  if (hook && adapted.length > 0) {
    const events = [...new Set(adapted.map(({ event }) => event))].join(", ");
    parts.unshift(`The hook for ${events} in ${quotedPath(hook.file)}`);
  }
  const remarks = parts.map((part) =>
    safeMessage(`${part} is not as setup writes it, so it was left alone.`)
  );
  if (hook?.invocations.some(({ isOwn }) => !isOwn)) {
    remarks.push("A hook that is left alone keeps its own command and flags.");
  }
  return remarks;
}

/**
 * Gives the command for the files that have no checksum. `forced` is what
 * `setup` would still change with `--force` and these `args`.
 */
export function remarksOnUnknownFiles(
  subject: Subject,
  { forced, args }: { forced: Change[]; args: string[] },
): Text[] {
  if (forced.length === 0) return [];
  const typed = withoutFlags(args, ADDED_BY_SETUP);
  const command = setupToPaste(
    [subject.agent.name, ...typed, "--force"],
    subject,
  );
  return [
    ...forced.map(({ path }) =>
      safeMessage(`${quotedPath(path)} has no checksum, so it was left alone.`)
    ),
    adviceToRun("To change such a file too, and keep a backup", command),
  ];
}

export function remarksOnObstacle({ agent, found }: Subject): string[] {
  const obstacle = obstacleTo(agent, found);
  if (!obstacle) return [];
  return [safeMessage(
    `Warning: the hook will not run, because ${obstacle.cause}. Change that in ${
      quotedPath(obstacle.file)
    }`,
  )];
}

export function remarksOnStatusLine(
  { agent: { format }, found, ownPath }: Subject,
  hook: Invocation,
): Text[] {
  if (format.kind !== "settings" || !format.hasStatusLine) return [];
  if (statusLineKind(found.folder.settings, ownPath) !== "other") return [];
  const { command } = statusLineOf(hook);
  const message = "Your own status line was left alone, so a pause will not " +
    `be shown there. To show it, add the output of: ${command}`;
  return [{ message, command }];
}

/** What the user must still know or do, given what was there before. */
export function remarksOnEarlierHook(
  { hook, plugin }: Findings,
  { agent, found }: Subject,
): Text[] {
  const kept = flagsOf(found.hook);
  const replaced = flagsOf(hook).filter((flag) => !kept.includes(flag));
  const remarks: Text[] = [];
  if (replaced.length > 0) {
    const flags = [...new Set(replaced)].join(" ");
    remarks.push(safeMessage(`These earlier flags were replaced: ${flags}`));
  }
  if (agent.caveat) remarks.push(agent.caveat);
  if (plugin) {
    remarks.push(adviceToRun(
      "Our plugin is installed too, so the hook would run twice. To remove it",
      plugin.removal,
    ));
  }
  return remarks;
}

/** Each flag that the user has given the hook, but never a key. */
function flagsOf(hook?: FoundHook): string[] {
  const args = hook?.invocations.flatMap(({ args }) => args) ?? [];
  return flagsIn(withoutFlags(args, ADDED_BY_SETUP))
    .filter(({ name }) => name !== "--api-key")
    .map(({ words }) => words.map((word) => wordToPaste(word)).join(" "));
}
