/** Says what will change, gets Deno's permission for it, and writes it. */
import { PermissionError } from "../errors.ts";
import { plainText, quotedPath } from "../plain_text.ts";
import { hanging } from "../render/text/layout.ts";
import type { Io } from "../runtime/io.ts";
import { isGranted, permissionAdvice } from "../runtime/permissions.ts";
import type { Change } from "./plan_changes.ts";
import { permissionsFor, writeChanges } from "./write_changes.ts";

export function applyChanges(changes: Change[], io: Io): void {
  if (changes.length === 0) return;
  // These go to stderr, beside Deno's questions about them.
  const view = {
    columns: io.terminal("stderr")?.columns ?? null,
    color: false,
  };
  const say = (text: string) =>
    io.stderr(`${hanging("", plainText(text), view).join("\n")}\n`);
  for (const change of changes) say(intentOf(change));

  const missing = permissionsFor(changes)
    .filter(({ name, target }) => !isGranted(name, target));
  if (!missing.every(io.askPermission)) {
    const { message, command } = permissionAdvice(missing);
    throw new PermissionError("write there", missing, {
      message: `In a terminal, Deno asks you for that. ${message}`,
      command,
    });
  }
  for (const backup of writeChanges(changes, io.now())) {
    say(`The old file is saved as ${quotedPath(backup)}`);
  }
}

function intentOf({ path, subject, before, after }: Change): string {
  const file = quotedPath(path);
  if (after === null) return `Will remove ${subject}: ${file}`;
  return `Will ${before === null ? "write" : "change"} ${subject} in ${file}`;
}
