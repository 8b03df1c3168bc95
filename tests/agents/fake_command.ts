/** What the tests of our files for pi and opencode share. */
import { rmSync } from "node:fs";
import process from "node:process";
import { IS_WINDOWS } from "../support/checks.ts";

export const KEY = "sk-payg-PRIVATE";
export const TELL = {
  systemMessage: "For the user",
  hookSpecificOutput: { additionalContext: "For the model" },
};
export const STOP = { ...TELL, continue: false, stopReason: "Stopped" };

export const answering = (answer) => `echo '${JSON.stringify(answer)}'`;
export const WAITING = `trap 'echo TERM > signal; exit' TERM; echo > waiting
  for _ in $(seq 200); do sleep 0.05; done`;

/** A `zenmux-usage` that logs the hook's input and then runs a script. */
export class FakeCommand {
  folder = Deno.makeTempDirSync();
  #env = process.env;

  /** Without a script, the command is missing. */
  constructor(script, atModelCall = ":") {
    // Deno.env is shared with the test files that run in parallel, and this is
    // not.
    process.env = { PATH: this.folder };
    if (script === undefined) return;
    Deno.writeTextFileSync(
      `${this.folder}/zenmux-usage`,
      `#!/bin/sh
      PATH='${this.#env.PATH}'
      cd '${this.folder}'
      input=$(cat)
      case $input in *'"footer"'*) echo '{"footer": "5h 92%"}'; exit ;; esac
      echo "$input" >> inputs
      case $input in *'"before_provider_request"'* | *'"chat.params"'*)
        ${atModelCall}; exit ;;
      esac
      ${script}`,
      { mode: 0o700 },
    );
  }

  read(file) {
    try {
      return Deno.readTextFileSync(`${this.folder}/${file}`);
    } catch {
      return "";
    }
  }

  get inputs() {
    return this.read("inputs").split("\n").filter(Boolean).map((line) =>
      JSON.parse(line)
    );
  }

  [Symbol.dispose]() {
    process.env = this.#env;
    // A command that was told to end may still be writing its last file.
    rmSync(this.folder, { recursive: true, maxRetries: 10 });
  }
}

/** Nothing waits for pi's footer, so its process may outlive a test. */
export function test(name, fn) {
  Deno.test({
    name,
    fn,
    ignore: IS_WINDOWS,
    sanitizeOps: false,
    sanitizeResources: false,
  });
}
