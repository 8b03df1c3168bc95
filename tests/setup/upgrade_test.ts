/** What the `setup` of release 0.6 wrote keeps working, and can be replaced. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { parseCommandLine } from "../../lib/setup/parse_command_line.ts";
import { reportOf, save, start } from "../doctor/steps.ts";
import { HOOK_FILES, released, withCommand } from "../support/agent_files.ts";
import { COMMAND_FILE } from "../support/sandbox.ts";

const SKILL = ".agents/skills/zenmux-quota/SKILL.md";
const SETTINGS = {
  claude: "claude.json",
  codex: "codex.json",
  gemini: "gemini.json",
};
const OWN_FILES = { pi: "pi.ts", opencode: "opencode.js" };

/** The agent's file as 0.6 wrote it, for the command of this home. */
function install(box, agent) {
  const path = box.path(COMMAND_FILE).replaceAll("\\", "/");
  const text = released(SETTINGS[agent] ?? OWN_FILES[agent])
    .replaceAll("/home/me/.deno/bin/zenmux-usage", path);
  save(box, HOOK_FILES[agent], text);
  return text;
}

/** Runs the `setup` that a text advises. */
async function follow(box, advice) {
  const line = advice.match(/run: (.* --force)$/m)[1];
  const { args } = parseCommandLine(line, { word: "setup" });
  const result = await box.run(["setup", ...args]);
  assertEquals(result.code, 0);
  return result;
}

function backupsNamedIn({ stderr }) {
  return [...stderr.matchAll(/saved as (\S+)/g)]
    .map(([, path]) => Deno.readTextFileSync(path));
}

Deno.test("setup replaces 0.6's entries, and --remove takes them out", async () => {
  for (const agent of Object.keys(SETTINGS)) {
    await using box = withCommand();
    await box.run(`setup ${agent}`);
    const current = box.read(HOOK_FILES[agent]);
    install(box, agent);
    await box.run(`setup ${agent}`);
    assertEquals(box.read(HOOK_FILES[agent]), current);

    install(box, agent);
    await box.run(`setup ${agent} --remove`);
    assertEquals(box.read(HOOK_FILES[agent]), "{}\n");
  }
});

Deno.test("doctor sees the hook that 0.6 wrote, with its flags", async () => {
  for (const agent of Object.keys(HOOK_FILES)) {
    await using box = withCommand();
    install(box, agent);
    await start(box, agent)();
    const { status, settings } = await reportOf(box, agent);
    assertEquals([agent, status, settings.stop_at.value], [agent, "ok", "99"]);
  }
});

Deno.test("doctor's command replaces the files without a checksum, and loses nothing", async () => {
  for (const agent of Object.keys(OWN_FILES)) {
    await using box = withCommand();
    const old = [install(box, agent), `${released("SKILL.md")}Be brief.\n`];
    box.write(SKILL, old[1]);
    const { warnings } = await reportOf(box, agent);
    assertEquals(
      warnings.map(({ fix }) => fix),
      Array(2).fill(warnings[0].fix),
    );

    assertEquals(backupsNamedIn(await follow(box, warnings[0].fix)), old);
    const after = await reportOf(box, agent);
    assertEquals([after.warnings, after.settings.stop_at.value], [[], "99"]);
  }
});

Deno.test("setup leaves a file without a checksum, and its command replaces it", async () => {
  await using box = withCommand();
  const old = install(box, "pi").replace('"args":[', '$&"--api-key","k",');
  box.write(HOOK_FILES.pi, old);
  const { stdout } = await box.run("setup pi --pause-at 90");
  assertEquals(box.read(HOOK_FILES.pi), old);
  assertMatch(stdout, /zenmux-usage\.ts has no checksum, so it was left alone/);
  assert(!stdout.includes("were replaced"));

  const forced = await follow(box, stdout);
  assertEquals(backupsNamedIn(forced), [old]);
  assertMatch(forced.stdout, /earlier flags were replaced: --stop-at 99\n/);
  assertEquals((await reportOf(box, "pi")).settings.pause_at.value, "90");
});

Deno.test("--remove leaves a file without a checksum, and its command removes it", async () => {
  await using box = withCommand();
  const old = [install(box, "opencode"), released("SKILL.md")];
  box.write(SKILL, old[1]);
  const files = () => [box.read(HOOK_FILES.opencode), box.read(SKILL)];
  const { stdout } = await box.run("setup opencode --remove");
  assertEquals(files(), old);
  assertEquals(backupsNamedIn(await follow(box, stdout)), old);
  assertEquals(files(), [null, null]);
});

Deno.test("--force leaves a file whose checksum shows an edit", async () => {
  await using box = withCommand();
  await box.run("setup pi");
  const edited = `${box.read(HOOK_FILES.pi)}// Mine\n`;
  box.write(HOOK_FILES.pi, edited);
  box.write(SKILL, released("SKILL.md"));
  await follow(box, (await box.run("setup pi")).stdout);
  assertEquals(box.read(HOOK_FILES.pi), edited);
  assertMatch(box.read(SKILL), /checksum: /);
});
