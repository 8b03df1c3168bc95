/** A home with the command installed, and the agents' settings in it. */
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import type { DoctorReport, Problem } from "../../lib/render/doctor_report.ts";
import type { Context } from "../../lib/runtime/context.ts";
import { ROOT } from "../../tools/deno.ts";
import type { FakeAccount } from "./fake_zenmux.ts";
import { Sandbox } from "./sandbox.ts";

/** The file that holds each agent's hook, from the home folder. */
export const HOOK_FILES = {
  claude: ".claude/settings.json",
  codex: ".codex/hooks.json",
  gemini: ".gemini/settings.json",
  pi: ".pi/agent/extensions/zenmux-usage.ts",
  opencode: ".config/opencode/plugins/zenmux-usage.js",
};

/** `setup` and `doctor` find the command, but it cannot be run. */
export function withCommand(
  accounts: Record<string, FakeAccount> = { a: {} },
  settings = "",
): Sandbox {
  const box = new Sandbox(accounts, settings);
  box.replaceCommand("");
  box.env.PATH = box.path("bin");
  return box;
}

/** A file as `setup AGENT --stop-at 99` of release 0.6 wrote it. */
export function released(name: string): string {
  return Deno.readTextFileSync(join(ROOT, "testdata", "agents_0.6", name));
}

/** Changes the parsed JSON of a file, as another program would. */
export function editJson<T>(
  box: Sandbox,
  path: string,
  change: (settings: T) => void,
): void {
  const settings: T = JSON.parse(box.read(path) ?? "{}");
  change(settings);
  box.write(path, JSON.stringify(settings, null, 2));
}

/** The report of `doctor --json`, with all its problems in one list. */
export async function doctor(
  box: Sandbox,
  changes?: Partial<Context>,
): Promise<DoctorReport & { problems: Problem[] }> {
  const { code, stdout } = await box.run("doctor --json", changes);
  const report: DoctorReport = JSON.parse(stdout);
  const { config, storage, accounts, agents } = report;
  const problems = [config, storage, ...accounts, ...agents]
    .flatMap((part) => part.problems);
  assertEquals([code, report.ok], problems.length > 0 ? [1, false] : [0, true]);
  return { ...report, problems };
}
