/** How `setup` writes: beside other programs, links, git and other users. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { HOOK_FILES, withCommand } from "./support/agent_files.ts";
import { IS_WINDOWS, isInstalled } from "./support/checks.ts";

const SETTINGS = HOOK_FILES.claude;
const BACKUPS = ".claude/zenmux-usage-backup";
const SKILL = "skills/zenmux-quota/SKILL.md";

const unixTest = (name, fn) => Deno.test(name, { ignore: IS_WINDOWS }, fn);

/** For `run`: another program writes just after `setup` has made its plan. */
const afterPlan = (write) => ({
  stderr: (text) => void (text.startsWith("Will") && write()),
});

function backupsIn(box) {
  return [...Deno.readDirSync(join(box.home, BACKUPS))]
    .filter(({ name }) => name.endsWith(".bak"))
    .map(({ name }) => box.read(`${BACKUPS}/${name}`));
}

Deno.test("an edit after the plan is in the file and in the backup", async () => {
  const edited = '{"permissions": {"deny": ["Read(.env)"]}}';
  for (const before of [null, "{}"]) {
    await using box = withCommand();
    if (before) box.write(SETTINGS, before);
    await box.run("setup claude", afterPlan(() => box.write(SETTINGS, edited)));
    assertMatch(box.read(SETTINGS), /Read\(\.env\).* hook /);
    assertEquals(backupsIn(box), [edited]);

    const later = box.read(SETTINGS).replace(".env", ".key");
    const edit = afterPlan(() => box.write(SETTINGS, later));
    await box.run("setup claude --remove", edit);
    assertEquals(box.read(SETTINGS), edited.replace(".env", ".key"));
  }
});

Deno.test("a file of ours that is edited after the plan is not removed", async () => {
  await using box = withCommand();
  await box.run("setup pi");
  const edit = afterPlan(() => box.write(HOOK_FILES.pi, "// Mine"));
  await box.run("setup pi --remove", edit);
  assertEquals(box.read(HOOK_FILES.pi), "// Mine");
});

Deno.test("it gives up on a file that keeps changing", async () => {
  await using box = withCommand();
  let count = 0;
  function now() {
    box.write(SETTINGS, `{"count": ${++count}}`);
    return box.now;
  }
  const { code, stderr } = await box.run("setup claude", { now });
  assertEquals([code, box.read(SETTINGS)], [1, `{"count": ${count}}`]);
  assertMatch(stderr, /Another program keeps changing/);
});

Deno.test("git does not take a backup", {
  ignore: IS_WINDOWS || !isInstalled("git"),
}, async () => {
  await using box = withCommand();
  box.env.PATH += `:${Deno.env.get("PATH")}`;
  box.write("dotfiles/settings.json", '{"env": {"TOKEN": "secret"}}');
  box.write("dotfiles/.gitignore", "settings.json\n");
  await box.shell(`mkdir .claude; ln -s ../dotfiles/settings.json ${SETTINGS}`);
  assertMatch((await box.run("setup claude")).stderr, /saved as .*dotfiles/);
  const { stdout } = await box.shell(
    "cd dotfiles; git init -q; git add -A; git ls-files",
  );
  assertEquals(stdout, ".gitignore\n");
});

unixTest(
  "a linked folder stays linked, and a hard link stays one file",
  async () => {
    await using box = withCommand();
    const skill = ".claude/skills/zenmux-quota";
    const at = (path) => join(box.home, path);
    Deno.mkdirSync(at(".claude/skills"), { recursive: true });
    for (const [folder, link] of [["backups", BACKUPS], ["skill", skill]]) {
      Deno.mkdirSync(at(folder));
      Deno.symlinkSync(at(folder), at(link));
    }
    Deno.linkSync(box.write("copy.json", "{}"), at(SETTINGS));
    for (const args of ["", "--remove"]) {
      assertEquals((await box.run(`setup claude ${args}`)).code, 0);
      assert(
        [BACKUPS, skill].every((link) => Deno.lstatSync(at(link)).isSymlink),
      );
      assertEquals(box.read("copy.json"), box.read(SETTINGS));
    }
  },
);

unixTest(
  "a skill that another agent reaches through a link stays",
  async () => {
    for (const [first, last] of [["claude", "pi"], ["pi", "claude"]]) {
      await using box = withCommand();
      await box.run("setup pi");
      Deno.mkdirSync(join(box.home, ".claude"));
      Deno.symlinkSync(
        "../.agents/skills",
        join(box.home, ".claude", "skills"),
      );
      await box.run("setup claude");
      await box.run(`setup ${first} --remove`);
      assert(box.read(`.claude/${SKILL}`));
      await box.run(`setup ${last} --remove`);
      assertEquals(box.read(`.agents/${SKILL}`), null);
    }
  },
);

Deno.test("under root, every file belongs to the user of the home folder", {
  ignore: IS_WINDOWS,
}, async () => {
  await using box = withCommand();
  box.env.PATH += `:${Deno.env.get("PATH")}`;
  box.write(SETTINGS, "{}");
  // Only root may give files away.
  if ((await box.shell("chown -R 1234:1234 .")).code !== 0) return;
  for (const args of ["claude", "pi", "codex", "claude --remove"]) {
    assertEquals((await box.run(`setup ${args}`)).code, 0);
    const { stdout } = await box.shell("find . ! -user 1234 -o ! -group 1234");
    assertEquals(stdout, "");
  }
});
