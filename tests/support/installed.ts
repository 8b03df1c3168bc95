/** A user who installs the command and pastes its advice, on any system. */
import { assertEquals, assertMatch } from "@std/assert";
import { DELIMITER, dirname } from "@std/path";
import { flagsInShim } from "../../lib/runtime/installation.ts";
import { eventOf } from "./agent.ts";
import { HOOK_FILES } from "./agent_files.ts";
import { fakeZenMux, success } from "./fake_zenmux.ts";
import { subscription } from "./samples.ts";
import { keyOf, Sandbox } from "./sandbox.ts";
import { inTurn, quota } from "./scenes.ts";

/** A home of this name, whose PATH has Deno and the commands it installs. */
export function withDeno(home: string): Sandbox {
  const box = new Sandbox({ personal: {} });
  box.moveHome(home);
  box.env.PATH = [
    box.path(".deno/bin"),
    dirname(Deno.execPath()),
    Deno.env.get("PATH"),
  ].join(DELIMITER);
  return box;
}

/** Pastes a line that must succeed, and gives its output. */
export async function pasted(box: Sandbox, line: string): Promise<string> {
  const { code, stdout, stderr } = await box.paste(line);
  assertEquals(code, 0, `${line}\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a line, and then the command that its advice ends with. */
export async function followAdvice(box: Sandbox, line: string): Promise<void> {
  const { stdout, stderr } = await box.paste(line);
  const command = `${stderr}${stdout}`.match(/, run: (.*)/)?.[1];
  if (!command) throw new Error(`No advice in: ${stdout}${stderr}`);
  await pasted(box, command);
}

/** The permissions of the installed command. */
export function grantsOf(box: Sandbox): string[] {
  return flagsInShim(box.read(".deno/bin/zenmux-usage") ?? "").sort();
}

/** Sets Codex up, and sees the line in its settings pause until a reset. */
export async function assertCodexPauses(box: Sandbox): Promise<void> {
  const setUp = "zenmux-usage setup codex --timeout 1m";
  await followAdvice(box, setUp);
  await pasted(box, setUp);
  const { hooks } = JSON.parse(box.read(HOOK_FILES.codex) ?? "");
  const replies = inTurn(
    () => success(subscription(Date.now(), [0.96, 5000])),
    () => success(subscription(Date.now(), [0, null])),
  );
  box.handler = fakeZenMux({ [keyOf("personal")]: quota(replies) }, Date.now);
  const call = (event: string) =>
    box.paste(
      hooks[event][0].hooks[0].command,
      eventOf({ hook_event_name: event, turn_id: "1" }),
    );
  assertEquals((await call("PreModelRequest")).code, 0);
  assertMatch(
    (await call("PostToolUse")).stdout,
    /paused the agent at .*5h at 96%.*personal \(ok\): 5h at 0%/,
  );
}
