/** Linux namespaces in which an agent can reach nothing but loopback. */
import { output } from "../task.ts";

// With a PID namespace too, no process that an agent leaves behind outlives the
// run.
const UNSHARE_FLAGS = [
  "--map-root-user",
  "--net",
  "--pid",
  "--mount-proc",
  "--kill-child",
];

/** Some systems keep `ip` in a folder that is not on a user's PATH. */
const PATH = `${Deno.env.get("PATH")}:/usr/sbin:/sbin`;

function unshareOptions(
  command: string[],
  env: Record<string, string> = {},
): Deno.CommandOptions {
  const script = 'ip link set lo up && "$@"';
  return {
    args: [...UNSHARE_FLAGS, "sh", "-c", script, "sh", ...command],
    clearEnv: true,
    env: { PATH, ...env },
  };
}

/**
 * The reason why this machine cannot make the namespaces, or `null` if it can.
 */
export async function whyNotIsolated(): Promise<string | null> {
  if (Deno.build.os !== "linux") return "it needs Linux";
  try {
    await output("unshare", unshareOptions(["true"]));
    return null;
  } catch (error) {
    return (error as Error).message;
  }
}

/** Runs a command in new namespaces, and says whether it succeeded. */
export async function runIsolated(
  command: string[],
  env: Record<string, string>,
): Promise<boolean> {
  const child = new Deno.Command("unshare", unshareOptions(command, env))
    .spawn();
  return (await child.status).success;
}

/** Throws unless loopback is the only network interface that is up. */
export async function assertIsolated(): Promise<void> {
  const links: { ifname?: string }[] = JSON.parse(
    await output("ip", { args: ["-json", "link", "show", "up"] }),
  );
  if (links.some(({ ifname }) => ifname && ifname !== "lo")) {
    throw new Error("An agent must not run with a network. Use ./dev agents");
  }
}
