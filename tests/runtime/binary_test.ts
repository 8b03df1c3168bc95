/** `setup` and `doctor` in a binary, which may have any name and place. */
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { HOOK_FILES } from "../support/agent_files.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Puts a binary at this path, and gives a function that runs it. */
function binaryAt(box, path) {
  const binaryPath = box.write(path, "");
  if (Deno.build.os !== "windows") Deno.chmodSync(binaryPath, 0o700);
  return (args) => box.run(args, { binaryPath });
}

async function problemsOf(run) {
  const { agents } = JSON.parse((await run("doctor --json")).stdout);
  return agents.flatMap(({ problems }) => problems);
}

for (const [agent, file] of Object.entries(HOOK_FILES)) {
  Deno.test(`a binary that is not on the PATH sets ${agent} up, and removes itself`, async () => {
    await using box = new Sandbox({ a: {} });
    const name = "zenmux-usage-x86_64-unknown-linux-gnu";
    const run = binaryAt(box, `my downloads/${name}`);
    assertEquals((await run(`setup ${agent}`)).code, 0);
    assertMatch(box.read(file), new RegExp(`my downloads[/\\\\]+${name}`));
    assertMatch((await run(`setup ${agent}`)).stdout, /already has the hook/);
    await run(`setup ${agent} --remove`);
    assertEquals(box.read(file)?.match(/zenmux-usage/) ?? null, null);
  });
}

Deno.test("after the binary is renamed, doctor gives the command that corrects the hook", async () => {
  await using box = new Sandbox({ a: {} });
  const downloaded = "downloads/zenmux-usage-x86_64-unknown-linux-gnu";
  await binaryAt(box, downloaded)("setup gemini");
  Deno.removeSync(box.path(downloaded));
  const run = binaryAt(box, "bin/zenmux-usage");

  const [{ cause, command }] = await problemsOf(run);
  assertMatch(cause, /linux-gnu, which is missing/);
  assertStringIncludes(command, box.path("bin/zenmux-usage"));
  await run(command.slice(command.indexOf("setup")));
  assertEquals(await problemsOf(run), []);
  assertEquals(box.read(HOOK_FILES.gemini).match(/linux-gnu/), null);
});

Deno.test("doctor's advice for a binary's storage needs no Deno", async () => {
  await using box = new Sandbox({ a: {} });
  const { stdout } = await box.run("doctor", {
    binaryPath: box.path("zenmux-usage"),
    storage() {
      throw new Error("The database is damaged");
    },
  });
  assertMatch(stdout, /Without Web Storage.*delete the folder in it/s);
  assertEquals(stdout.match(/deno/i), null);
});
