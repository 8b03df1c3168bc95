/** What the tasks share: their arguments, their failures, and running programs. */
import { permissions } from "./deno.ts";

/** Runs a task. A failure is one line and exit 1. */
export async function task(body: () => Promise<void>): Promise<void> {
  try {
    await body();
  } catch (error) {
    console.error(`dev: ${(error as Error).message}`);
    Deno.exit(1);
  }
}

/** Runs a program to its end, and gives its stdout. Throws if it fails. */
export async function output(
  program: string,
  options: Deno.CommandOptions,
): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, {
    ...options,
    env: { NO_COLOR: "1", ...options.env },
  }).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  throw new Error(decoder.decode(stderr).trim() || `${program} failed`);
}

/**
 * Splits a task's arguments into its own options and the product's grants: the
 * usual three, then any `--allow-*` given. `spec` says which options take a value.
 */
export function taskArguments(
  spec: Record<string, "value" | "switch">,
): { options: Map<string, string>; grants: string[] } {
  const options = new Map<string, string>();
  const grants = permissions();
  const rest = [...Deno.args];
  for (let arg; (arg = rest.shift());) {
    const [name = "", attached] = arg.split(/=(.*)/);
    if (name.startsWith("--allow-")) {
      addGrant(grants, name, attached);
    } else if (spec[name]) {
      const value = spec[name] === "switch" ? "on" : attached ?? rest.shift();
      if (!value) throw new Error(`${name} needs a value`);
      options.set(name, value);
    } else {
      const known = [...Object.keys(spec), "--allow-*"].join(", ");
      throw new Error(`Unknown argument "${name}". Use ${known}`);
    }
  }
  return { options, grants };
}

/** Keeps one flag of each kind, so that `--allow-net=HOST` adds a host. */
function addGrant(grants: string[], name: string, scope?: string): void {
  const index = grants.findIndex((grant) => grant.split("=")[0] === name);
  if (index === -1) grants.push(scope ? `${name}=${scope}` : name);
  else if (!scope) grants[index] = name;
  else if (grants[index] !== name) grants[index] += `,${scope}`;
}
