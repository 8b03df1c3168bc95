/** A named pipe to which nobody writes, in place of each file that we read. */
import { assertEquals, assertMatch } from "@std/assert";
import { IS_WINDOWS } from "../support/checks.ts";
import { Sandbox } from "../support/sandbox.ts";

const KEY_FILE = "accounts: [{name: a, api_key_file: ~/silent}]";

Deno.test("no command waits for a silent pipe for longer than --timeout", {
  ignore: IS_WINDOWS,
}, async () => {
  await using box = new Sandbox();
  await box.shell("mkdir -p .pi/agent; mkfifo silent .pi/agent/auth.json");
  box.config(KEY_FILE);
  const cases = [
    ...["", "status", "check", "cost"].map((command) => [command, 4]),
    ...["alerts", "accounts"].map((command) => [command, 0]),
    ["doctor", 1],
    ["status --config silent", 7],
    ["status --account b --pi-models silent", 7],
  ];
  for (const [args, expected] of cases) {
    const { code, stdout, stderr } = await box.spawn(`${args} --timeout 0.1`);
    assertMatch(stdout + stderr, /silent: It is a pipe that .* within 0.1s/);
    assertEquals(code, expected, args);
  }
  const { stderr } = await box.spawn("status --pi --timeout 0.1");
  assertMatch(stderr, /Skipping pi's auth.json: .*It is a pipe/);
});
