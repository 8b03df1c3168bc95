/** A new user's machine: an empty home folder and a clone. */
import { assertEquals } from "@std/assert";
import { dirname } from "@std/path";
import { ROOT } from "../../tools/deno.ts";
import { DEV_ENV } from "./checks.ts";
import { Sandbox } from "./sandbox.ts";

/** Runs a script that must succeed, and gives its output. */
export async function succeed(box: Sandbox, script: string): Promise<string> {
  const { code, stdout, stderr } = await box.shell(script);
  assertEquals(code, 0, stderr);
  return stdout;
}

/**
 * A home folder with a git clone of the working tree, in a path with a space.
 */
export async function withClone(): Promise<Sandbox> {
  const box = new Sandbox({ personal: {} });
  Object.assign(box.env, {
    ROOT,
    TZ: "UTC",
  });
  // On a Mac, these two come from Homebrew, and are not in /usr/bin.
  const found = await box.shell("command -v tmux || :; command -v jq || :");
  const programs = [Deno.execPath(), ...found.stdout.match(/.+/g) ?? []];
  box.env.PATH = [...programs.map((path) => dirname(path)), "/usr/bin", "/bin"]
    .join(":");
  Object.assign(box.env, DEV_ENV);
  await succeed(
    box,
    `git init -q --bare origin
    git --git-dir=origin --work-tree="$ROOT" add -A
    git --git-dir=origin --work-tree="$ROOT" -c user.name=test -c user.email=test@example.invalid commit -qm tree
    git clone -q "file://$HOME/origin" "the clone"`,
  );
  return box;
}
