/**
 * Asks before acting, so that a missing grant is one line that says how to get
 * it, and never a prompt of Deno's that nobody is there to answer.
 */
import { flagOf, type Grant, PermissionError } from "../errors.ts";
import { withoutKeys } from "../keys/redact.ts";
import { shellWord } from "../plain_text.ts";
import { reinstallCommand } from "./installation.ts";

/** Whether Deno grants access to this path, variable or host. */
export function isGranted(name: Grant["name"], target?: string): boolean {
  return Deno.permissions.querySync(descriptorOf({ name, target })).state ===
    "granted";
}

function descriptorOf({ name, target }: Grant): Deno.PermissionDescriptor {
  return {
    name,
    path: target,
    variable: target,
    host: target,
  } as Deno.PermissionDescriptor;
}

/** Lets Deno put its question, and gives the answer. */
export function requestGrant(grant: Grant): boolean {
  return Deno.permissions.requestSync(descriptorOf(grant)).state === "granted";
}

/** Throws a {@linkcode PermissionError} unless Deno grants the access. */
export function requirePermission(name: Grant["name"], target: string): void {
  if (isGranted(name, target)) return;
  const verb = {
    read: "read",
    write: "write to",
    env: "read the variable",
    net: "reach",
  }[name];
  const isScoped = name === "write" || name === "net";
  throw lacking(`${verb} ${isScoped ? target : withoutKeys(target)}`, [
    isScoped ? { name, target } : { name },
  ]);
}

export function lacking(action: string, grants: Grant[]): PermissionError {
  return new PermissionError(action, grants, grantAdvice(grants));
}

/** How to give Deno these grants, in the way in which this command was started. */
export function grantAdvice(grants: Grant[]): string {
  // Deno does not expand `~`, and a shell does not after `=`.
  const home = isGranted("env", "HOME") && Deno.env.get("HOME") || "~";
  const flags = grants.map((grant) =>
    flagOf(grant).replace(/=~(?=\/)/, () => `=${home}`)
  );
  const words = flags.map(shellWord).join(" ");
  if (Deno.build.standalone) {
    return `A binary's grants are fixed. Compile it again with ${words} too`;
  }
  const command = reinstallCommand(flags);
  if (command) return `To allow it, run: ${command}`;
  return `Add ${words} to Deno's own flags, before the script, in deno run or deno install -g -f`;
}

/** Whether Deno may connect to the URL's host. A grant may name a default port. */
export function mayReach({ hostname, port, protocol }: URL): boolean {
  return isGranted(
    "net",
    `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`,
  );
}

/** Reads an environment variable. An empty one counts as unset. */
export function readEnv(name: string): string | undefined {
  requirePermission("env", name);
  return Deno.env.get(name) || undefined;
}
