/** A temporary home folder, and programs that see no other settings. */
import { cpSync, rmSync } from "node:fs";
import { dirname, join } from "@std/path";
import { ROOT } from "../deno.ts";
import { NODE, programOf } from "./install.ts";

export class Home implements Disposable {
  readonly path: string = Deno.realPathSync(Deno.makeTempDirSync());
  /** The empty folder in which the agent works. */
  readonly project: string = join(this.path, "project");
  /** The whole environment of every program that runs here. */
  readonly env: Record<string, string> = {
    HOME: this.path,
    TMPDIR: join(this.path, "tmp"),
    PATH: `${dirname(programOf(NODE))}:/usr/bin:/bin`,
    LANG: "C.UTF-8",
    DENO_NO_UPDATE_CHECK: "1",
  };
  timeLimitSeconds = 120;

  constructor() {
    Deno.mkdirSync(this.project);
    Deno.mkdirSync(this.env.TMPDIR!);
  }

  /** Writes a private file. An object is written as JSON. */
  write(file: string, content: string | object, mode = 0o600): void {
    const path = join(this.path, file);
    const text = typeof content === "string"
      ? content
      : JSON.stringify(content);
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, text, { mode });
  }

  /** Copies a file or folder of the repository to here. */
  copy(from: string, to: string): void {
    cpSync(join(ROOT, from), join(this.path, to), { recursive: true });
  }

  /** Runs a program to its end, which must come within the time limit. */
  async run(command: string[]): Promise<Result> {
    const { code, stdout, stderr } = await this.start(command).output();
    const decoder = new TextDecoder();
    return {
      code,
      stdout: decoder.decode(stdout),
      stderr: decoder.decode(stderr),
    };
  }

  start(
    command: string[],
    stdin: "null" | "piped" = "null",
  ): Deno.ChildProcess {
    return new Deno.Command("timeout", {
      args: [
        "--verbose",
        "--kill-after=5",
        `${this.timeLimitSeconds}`,
        ...command,
      ],
      cwd: this.project,
      clearEnv: true,
      env: this.env,
      stdin,
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  /** Runs a program and gives its stdout. Throws if it fails. */
  async output(command: string[]): Promise<string> {
    const { code, stdout, stderr } = await this.run(command);
    if (code === 0) return stdout;
    throw new Error(`${command.join(" ")} exited ${code}:\n${stdout}${stderr}`);
  }

  [Symbol.dispose](): void {
    try {
      rmSync(this.path, { recursive: true, force: true });
    } catch {
      // The agent is still writing. The task removes all homes at its end, when
      // no process of the namespace is left.
    }
  }
}

export interface Result {
  code: number;
  stdout: string;
  stderr: string;
}
