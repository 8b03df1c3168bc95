/**
 * Asks before acting, so that a missing grant is one line that names the flag,
 * never a prompt that blocks a script.
 */
import { PermissionError } from "./errors.ts";
import { withoutKeys } from "./scrub.ts";

type Kind = "read" | "write" | "env" | "net";

/** Whether Deno grants access to this path, variable or host. */
export function isGranted(name: Kind, target: string): boolean {
  const descriptor = { name, path: target, variable: target, host: target };
  return Deno.permissions.querySync(descriptor).state === "granted";
}

/** Throws a {@linkcode PermissionError} unless Deno grants the access. */
export function requirePermission(name: Kind, target: string): void {
  if (isGranted(name, target)) return;
  const scope = /\s/.test(target) ? `"${target}"` : target;
  const [action, flag] = {
    read: ["read", "--allow-read"],
    write: ["write to", `--allow-write=${scope}`],
    env: ["read the variable", "--allow-env"],
    net: ["reach", `--allow-net=${scope}`],
  }[name] as [string, string];
  const object = name === "net" ? target : withoutKeys(target);
  throw new PermissionError(`${action} ${object}`, [flag], grantAdvice([flag]));
}

/** How to give Deno these flags. */
export function grantAdvice(flags: string[]): string {
  return `Add ${flags.join(" ")} to its flags`;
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
