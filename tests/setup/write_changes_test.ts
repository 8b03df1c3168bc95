/** How `setup` writes: beside other programs, links, git and other users. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { HOOK_FILES, withCommand } from "../support/agent_files.ts";
import { canMakeLinks, isInstalled } from "../support/checks.ts";

const SETTINGS = HOOK_FILES.claude;
const BACKUPS = ".claude/zenmux-usage-backup";
const SKILL = "skills/zenmux-quota/SKILL.md";

const linkTest = (name, fn) => Deno.test(name, { ignore: !canMakeLinks() }, fn);

/** For `run`: another program writes just after `setup` has made its plan. */
const afterPlan = (write) => ({
  stderr: (text) => void (text.startsWith("Will") && write()),
});

const modeOf = (path) => Deno.statSync(path).mode & 0o777;

function backupsIn(box) {
  return [...Deno.readDirSync(box.path(BACKUPS))]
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

Deno.test("a new file is private, and an old one keeps its mode and its link", {
  ignore: !isInstalled("chmod"),
}, async () => {
  await using box = withCommand();
  await box.run("setup claude");
  assertEquals(modeOf(box.path(SETTINGS)), 0o600);

  const real = box.write("dotfiles/claude.json", "{}");
  Deno.chmodSync(real, 0o640);
  Deno.removeSync(box.path(SETTINGS));
  Deno.symlinkSync(real, box.path(SETTINGS));
  const { stderr } = await box.run("setup claude");
  const backup = stderr.match(/saved as (\S+)/)[1];
  assertEquals([real, backup].map(modeOf), [0o640, 0o600]);
  assertEquals(Deno.readLinkSync(box.path(SETTINGS)), real);
});

Deno.test("only the user can read the backups, also the earlier ones", {
  ignore: !isInstalled("chmod"),
}, async () => {
  await using box = withCommand();
  const earlier = box.write(
    `${BACKUPS}/settings.json.20260101T000000Z.bak`,
    "{}",
  );
  for (const path of [earlier, box.write(SETTINGS, "{}")]) {
    Deno.chmodSync(path, 0o644);
  }
  Deno.chmodSync(box.path(BACKUPS), 0o755);
  const { stderr } = await box.run("setup claude");
  const paths = [box.path(BACKUPS), earlier, stderr.match(/saved as (\S+)/)[1]];
  assertEquals(paths.map(modeOf), [0o700, 0o600, 0o600]);
});

Deno.test("an empty .gitignore is repaired, and the user's own stays", async () => {
  for (const [before, after] of [["", /^\/\*\.bak$/m], ["*\n", /^\*\n$/]]) {
    await using box = withCommand();
    box.write(SETTINGS, "{}");
    box.write(`${BACKUPS}/.gitignore`, before);
    await box.run("setup claude");
    assertMatch(box.read(`${BACKUPS}/.gitignore`), after);
  }
});

linkTest(
  "a file with a hard link is never emptied, so a kill cannot leave it so",
  async () => {
    await using box = withCommand();
    const text = JSON.stringify({ note: "x".repeat(2_000_000) });
    Deno.linkSync(box.write(SETTINGS, text), box.path("copy.json"));
    const grants = [
      ...usualFlags(box.server.host),
      `--allow-write=${box.home}`,
    ];
    for (const args of ["setup claude", "setup claude --remove"]) {
      let result;
      let leastSize = text.length;
      box.spawn(args, grants).then((ended) => result = ended);
      while (!result) {
        leastSize = Math.min(
          leastSize,
          (await Deno.stat(box.path(SETTINGS))).size,
        );
      }
      assertEquals([result.code, leastSize], [0, text.length]);
    }
    assert(box.read("copy.json") === text);
  },
);

Deno.test("git does not take a backup", {
  ignore: !isInstalled("git"),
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

linkTest(
  "a linked folder stays linked, and a hard link stays one file",
  async () => {
    await using box = withCommand();
    const skill = ".claude/skills/zenmux-quota";
    Deno.mkdirSync(box.path(".claude/skills"), { recursive: true });
    for (const [folder, link] of [["backups", BACKUPS], ["skill", skill]]) {
      Deno.mkdirSync(box.path(folder));
      Deno.symlinkSync(box.path(folder), box.path(link));
    }
    Deno.linkSync(box.write("copy.json", "{}"), box.path(SETTINGS));
    for (const args of ["", "--remove"]) {
      assertEquals((await box.run(`setup claude ${args}`)).code, 0);
      assert(
        [BACKUPS, skill].every((link) =>
          Deno.lstatSync(box.path(link)).isSymlink
        ),
      );
      assertEquals(box.read("copy.json"), box.read(SETTINGS));
    }
  },
);

linkTest(
  "a skill that another agent reaches through a link stays",
  async () => {
    for (const [first, last] of [["claude", "pi"], ["pi", "claude"]]) {
      await using box = withCommand();
      await box.run("setup pi");
      Deno.mkdirSync(box.path(".claude"));
      Deno.symlinkSync(
        join("..", ".agents", "skills"),
        box.path(".claude/skills"),
        { type: "dir" },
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
  ignore: !isInstalled("chown"),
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
