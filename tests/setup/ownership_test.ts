/** `setup` changes only what it has written. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { editJson, HOOK_FILES, withCommand } from "../support/agent_files.ts";

const { claude: CLAUDE, codex: CODEX } = HOOK_FILES;
const SKILL = ".agents/skills/zenmux-quota/SKILL.md";

const entry = (command, more = {}) => ({
  type: "command",
  command,
  timeout: 5,
  ...more,
});
const group = (command, more) => ({ hooks: [entry(command, more)] });
const groupsOf = (box, path = CLAUDE) =>
  JSON.parse(box.read(path)).hooks?.PostToolUse;

function writeGroups(box, groups, path = CLAUDE) {
  box.write(path, JSON.stringify({ hooks: { PostToolUse: groups } }));
}

Deno.test("a hook that the user has adapted stays, and gets no second one", async () => {
  const own = "zenmux-usage hook || true";
  const groups = [
    ...[
      "zenmux-usage hook; ~/bin/scan-for-keys",
      "zenmux-usage hook || true; ~/bin/scan-for-keys",
      "cd /tmp && zenmux-usage hook || true",
      "DENO_CERT=/ca.pem /bin/zenmux-usage hook || true",
      "timeout 60 zenmux-usage hook || true",
      "zenmux-usage hook 2>>/tmp/log || true",
      "~/bin/zenmux-usage hook || true",
      'zenmux-usage hook --account "$WORK" || true',
      "zenmux-usage hook --api-key k || true",
      "sh -c 'zenmux-usage hook'",
      "deno run -RE jsr:@kotoyuuko/zenmux-usage@0.4.0 hook || true",
    ].map((command) => group(command)),
    { matcher: "Bash", ...group(own) },
    group(own, { async: true }),
    group(own, { statusMessage: "Mine" }),
  ];
  for (const adapted of groups) {
    await using box = withCommand();
    writeGroups(box, [adapted]);
    const before = box.read(CLAUDE);
    for (const args of ["", "--pause-at 90", "--remove"]) {
      const { code, stdout } = await box.run(`setup claude ${args}`);
      assertEquals([code, groupsOf(box)], [0, [adapted]]);
      assertMatch(stdout, /hook for PostToolUse in .* was left alone/);
      assert(!stdout.includes("no longer has"));
    }
    assertEquals(box.read(CLAUDE), before);
  }
});

Deno.test("a command that only resembles ours stays, and ours is added", async () => {
  for (
    const command of [
      "~/bin/zenmux-usage-to-slack.sh hook",
      "/bin/zenmux-usage-log hook || true",
      "echo zenmux-usage hook",
      "zenmux-usage line",
    ]
  ) {
    await using box = withCommand();
    writeGroups(box, [group(command)]);
    await box.run("setup claude");
    assertEquals([groupsOf(box).length, groupsOf(box)[0]], [2, group(command)]);
    await box.run("setup claude --remove");
    assertEquals(groupsOf(box), [group(command)]);
  }
});

Deno.test("each command that setup writes, for each shell, is ours", async () => {
  for (
    const command of [
      "zenmux-usage hook --stop-at 95 || true",
      `PATH='/my deno':"$PATH" '/a b/zenmux-usage' hook --account 'it'"'"'s' || true`,
      "/opt/zenmux-usage-aarch64-apple-darwin hook || true",
      String
        .raw`& 'C:\O''Neil\zenmux-usage.cmd' hook --pause-at '5h=95'; exit 0`,
      String.raw`cmd /d /c call "C:\a (b)\zenmux-usage.cmd" hook --agent codex`,
    ]
  ) {
    await using box = withCommand();
    writeGroups(box, [group(command)]);
    await box.run("setup claude --remove");
    assertEquals(box.read(CLAUDE), "{}", command);
  }
});

Deno.test("a file that matches its checksum is ours, whichever release wrote it", async () => {
  await using box = withCommand();
  await box.run("setup pi");
  const files = () => [HOOK_FILES.pi, SKILL].map((path) => box.read(path));
  const current = files();
  // This is the FNV-1a of "a". Git may have changed the line ends.
  const checksum = "zenmux-usage checksum: e40c292c";
  box.write(HOOK_FILES.pi, `a\r\n\r\n// ${checksum}\r\n`);
  box.write(SKILL, `a\n\n<!-- ${checksum} -->`);
  assertMatch((await box.run("doctor")).stdout, /not those of this release/);
  await box.run("setup pi");
  assertEquals(files(), current);
});

Deno.test("a file of ours that the user has edited stays", async () => {
  const cases = [
    ["pi", HOOK_FILES.pi, (text) => `${text}// Mine\n`],
    [
      "opencode",
      HOOK_FILES.opencode,
      (text) => text.replace('{"command"', "{ command"),
    ],
    [
      "pi",
      HOOK_FILES.pi,
      (text) => text.replace('"args":[', '$&"--api-key","k",'),
    ],
    ["codex", SKILL, (text) => `${text}Answer in French.\n`],
  ];
  for (const [agent, path, edit] of cases) {
    await using box = withCommand();
    await box.run(`setup ${agent}`);
    const edited = edit(box.read(path));
    box.write(path, edited);
    for (const args of ["--pause-at 90", "--remove"]) {
      const { stdout } = await box.run(`setup ${agent} ${args}`);
      assertEquals(box.read(path), edited);
      assertMatch(stdout, /is not as setup writes it, so it was left alone/);
    }
  }
});

Deno.test("a status line that the user has adapted stays", async () => {
  await using box = withCommand();
  await box.run("setup claude");
  editJson(box, CLAUDE, ({ statusLine }) => statusLine.padding = 0);
  const { statusLine } = JSON.parse(box.read(CLAUDE));
  for (const args of ["--account a", "--remove"]) {
    const { stdout } = await box.run(`setup claude ${args}`);
    assertEquals(JSON.parse(box.read(CLAUDE)).statusLine, statusLine);
    assertMatch(stdout, /The status line .* was left alone/);
    assert(!stdout.includes("will not be shown"));
  }
});

Deno.test("it says how to show a pause in the user's own status line", async () => {
  await using box = withCommand();
  box.write(CLAUDE, '{"statusLine": {"type": "command", "command": "date"}}');
  assertMatch(
    (await box.run("setup claude --account a")).stdout,
    /a pause will not be shown there.*: .*zenmux-usage\S* line --format ansi --account a\n/,
  );
});

Deno.test("the status line gets only the flags that choose an account", async () => {
  await using box = withCommand({ "-work": {}, other: {} });
  await box.run("setup claude --stop-at 99 --pay-as-you-go --account=-work");
  const { command } = JSON.parse(box.read(CLAUDE)).statusLine;
  const args = command.replace(/.* line /, "");
  assertEquals(args, "--format ansi --account=-work");
  assertMatch((await box.run(`line ${args}`)).stdout, /5h/);

  // Release 0.6 wrote the name as a word of its own.
  const settings = box.read(CLAUDE);
  box.write(CLAUDE, settings.replace("ansi --account=", "ansi --account "));
  await box.run("setup claude --stop-at 99 --pay-as-you-go --account=-work");
  assertEquals(box.read(CLAUDE), settings);
});

Deno.test("no hook of the user's moves in Codex, which trusts it by its position", async () => {
  const ours = entry("zenmux-usage hook || true");
  const layouts = [
    [["ours"], ["a"]],
    [["a"], ["ours"], ["b"], ["ours"], ["c"]],
    [["ours", "a"], ["b"]],
    [["a", "ours", "ours", "b"]],
    [["a", "ours"], [], ["b"]],
  ];
  for (const layout of layouts) {
    await using box = withCommand();
    const groups = layout.map((names) => ({
      hooks: names.map((name) => name === "ours" ? ours : entry(name)),
    }));
    writeGroups(box, groups, CODEX);
    const places = () =>
      groupsOf(box, CODEX).flatMap(({ hooks }, group) =>
        hooks.map(({ command }, index) => `${command}:${group}:${index}`)
      ).filter((place) => /^[abc]:/.test(place));
    const before = places();
    for (const args of ["", "--pause-at 90", "--remove", "", "--remove"]) {
      await box.run(`setup codex ${args}`);
      assertEquals(places(), before);
      const calls = JSON.stringify(groupsOf(box, CODEX)).split(" hook ");
      assertEquals(calls.length - 1, args === "--remove" ? 0 : 1);
    }
  }
});
