/** Says what will change, gets Deno's permission for it, and writes it. */
import { PermissionError } from "../errors.ts";
import { plainText, quotedPath } from "../plain_text.ts";
import { hanging } from "../render/text/layout.ts";
import type { Io } from "../runtime/io.ts";
import { isGranted, permissionAdvice } from "../runtime/permissions.ts";
import type { Change } from "./plan_changes.ts";
import { permissionsFor, writeChanges } from "./write_changes.ts";

/** How often a plan is made before we give up on a file that keeps changing. */
const MAX_ATTEMPTS = 5;

/**
 * Carries out a plan, and gives the changes that were made. Deno's questions
 * can stay open for minutes, and an agent saves its settings while it runs. So
 * the plan is made again whenever the files may have changed.
 */
export function applyChanges(plan: () => Change[], io: Io): Change[] {
  const said = new Set<string>();
  const mayWrite = (target: string) =>
    isGranted("write", target) || io.askPermission({ name: "write", target });
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const changes = plan();
    for (const intent of changes.map(intentOf)) {
      if (!said.has(intent)) say(intent, io);
      said.add(intent);
    }
    requirePermissions(changes, io);
    const backups = writeChanges(changes, { now: io.now(), mayWrite });
    if (!backups) continue;
    for (const backup of backups) {
      say(`The old file is saved as ${quotedPath(backup)}`, io);
    }
    return changes;
  }
  throw new Error(
    "Another program keeps changing the agent's files. Quit the agent, and run this again",
  );
}

function requirePermissions(changes: Change[], io: Io): void {
  const missing = permissionsFor(changes)
    .filter(({ name, target }) => !isGranted(name, target));
  if (missing.every(io.askPermission)) return;
  const { message, command } = permissionAdvice(missing);
  throw new PermissionError("write there", missing, {
    message: `In a terminal, Deno asks you for that. ${message}`,
    command,
  });
}

/** This goes to stderr, beside Deno's questions about it. */
function say(text: string, io: Io): void {
  const columns = io.terminal("stderr")?.columns ?? null;
  const lines = hanging("", plainText(text), { columns, color: false });
  io.stderr(`${lines.join("\n")}\n`);
}

function intentOf({ path, subject, before, after }: Change): string {
  const file = quotedPath(path);
  if (after === null) return `Will remove ${subject}: ${file}`;
  return `Will ${before === null ? "write" : "change"} ${subject} in ${file}`;
}
