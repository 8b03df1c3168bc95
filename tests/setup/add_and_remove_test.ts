/** `setup`: what it writes into an agent's files, and what it leaves alone. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { agentNamed, loadAgents } from "../../lib/agents/table.ts";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { shellOf } from "../../lib/setup/command_line.ts";
import { hookSettings } from "../../lib/setup/hook_settings.ts";
import { parseCommandLine } from "../../lib/setup/parse_command_line.ts";
import { eventOf } from "../support/agent.ts";
import { HOOK_FILES, released } from "../support/agent_files.ts";
import {
  assertFits,
  assertRefused,
  IS_WINDOWS,
  isInstalled,
} from "../support/checks.ts";
import { succeed, withClone } from "../support/clone.ts";
import { MINUTE } from "../support/samples.ts";
import { COMMAND_FILE, keyOf, Sandbox, terminal } from "../support/sandbox.ts";
import { quota, using } from "../support/scenes.ts";
import { Tmux } from "../support/tmux.ts";
import codexPlugin from "../../plugin/.codex-plugin/hooks.json" with {
  type: "json",
};

const SETTINGS = ".claude/settings.json";
const SKILL = "skills/zenmux-quota/SKILL.md";
const OWN = {
  model: "opus",
  hooks: {
    PostToolUse: [{ matcher: "Edit", hooks: [{ command: "lint" }] }],
    Stop: [{ hooks: [{ command: "echo zenmux-usage hook" }] }],
  },
  env: { TOKEN: "secret" },
};

const HOOK_COMMAND = /zenmux-usage(\.cmd')? hook/;

function installed(accounts = { a: {} }, settings = "") {
  const box = new Sandbox(accounts, settings);
  box.putOnPath();
  return box;
}

const settingsOf = (box, path = SETTINGS) => JSON.parse(box.read(path));
const commandsOf = ({ hooks }, event = "PostToolUse") =>
  hooks[event].flatMap((group) => group.hooks).map(({ command }) => command);

/** The text of every file under a folder. */
function filesOf(box, folder = ".") {
  return [...Deno.readDirSync(box.path(folder))].flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    return entry.isDirectory ? filesOf(box, path) : `${path} ${box.read(path)}`;
  }).sort();
}

Deno.test("each agent gets the hook and the skill, in the folder that its variable names", async () => {
  const cases = [
    ["claude", {}, SETTINGS, ".claude"],
    ["claude", { CLAUDE_CONFIG_DIR: "~/x/" }, "x/settings.json", "x"],
    ["codex", {}, ".codex/hooks.json", ".agents"],
    ["codex", { CODEX_HOME: "~/x" }, "x/hooks.json", ".agents"],
    ["gemini", {}, ".gemini/settings.json", ".agents"],
    [
      "gemini",
      { GEMINI_CLI_HOME: "~/x" },
      "x/.gemini/settings.json",
      "x/.agents",
    ],
    ["pi", {}, ".pi/agent/extensions/zenmux-usage.ts", ".agents"],
    [
      "pi",
      { PI_CODING_AGENT_DIR: "~/x" },
      "x/extensions/zenmux-usage.ts",
      ".agents",
    ],
    ["opencode", {}, ".config/opencode/plugins/zenmux-usage.js", ".agents"],
    [
      "opencode",
      { OPENCODE_CONFIG_DIR: "~/x" },
      "x/plugins/zenmux-usage.js",
      ".agents",
    ],
  ];
  for (const [agent, env, file, skills] of cases) {
    await using box = installed();
    Object.assign(box.env, env);
    const { code, stdout } = await box.run(`setup ${agent}`, terminal(40));
    assertEquals(code, 0);
    assertFits(stdout, 40);
    assertMatch(
      stdout.replace(/\s+/g, " "),
      /pauses when the 5h window reaches 95%/,
    );
    const inJson = JSON.stringify(box.path(COMMAND_FILE)).slice(1, -1);
    assert(box.read(file).includes(inJson), file);
    assertMatch(box.read(file), /--default-pause-at\W+5h=95/);
    assertMatch(box.read(`${skills}/${SKILL}`), /^---\nname: zenmux-quota/);
    assertMatch((await box.run("setup")).stdout, /, and has the hook/);

    const files = filesOf(box);
    assertMatch(
      (await box.run(`setup ${agent}`)).stdout,
      /nothing was changed/,
    );
    assertEquals(filesOf(box), files);

    await box.run(`setup ${agent} --remove`);
    assertEquals(
      [box.read(file) ?? "{}\n", box.read(`${skills}/${SKILL}`)],
      ["{}\n", null],
    );
  }
});

Deno.test("it keeps the rest of the file and its style, and leaves a backup", async () => {
  await using box = installed();
  const text = "\ufeff" +
    JSON.stringify(OWN, null, "\t").replaceAll("\n", "\r\n");
  box.write(SETTINGS, text);
  const { stderr } = await box.run("setup claude");
  assertEquals(Deno.readTextFileSync(stderr.match(/saved as (\S+)/)[1]), text);

  const changed = JSON.parse(box.read(SETTINGS).slice(1));
  assertEquals(
    [commandsOf(changed)[0], changed.hooks.Stop, changed.env.TOKEN],
    ["lint", OWN.hooks.Stop, "secret"],
  );
  assertMatch(
    changed.statusLine.command,
    /bin\/zenmux-usage(\.cmd)?'? line --format ansi --account a$/,
  );
  await box.run("setup claude --remove");
  assertEquals(box.read(SETTINGS), text);
});

Deno.test("the user's own status line and variable outlive setup and --remove", async () => {
  await using box = installed();
  const own = {
    statusLine: { type: "command", command: "zenmux-usage line --format ansi" },
    env: { CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS: "0" },
  };
  box.write(SETTINGS, JSON.stringify(own));
  await box.run("setup claude");
  await box.run("setup claude --pause-at 90");
  assertEquals(settingsOf(box).statusLine, own.statusLine);
  await box.run("setup claude --remove");
  assertEquals(settingsOf(box), own);
});

Deno.test("a user's hook that shares a group with ours is kept", async () => {
  await using box = installed();
  await box.run("setup claude");
  const settings = settingsOf(box);
  settings.hooks.PostToolUse[0].hooks.push({ command: "lint" });
  box.write(SETTINGS, JSON.stringify(settings));
  await box.run("setup claude --pause-at 90");
  assert(commandsOf(settingsOf(box)).includes("lint"));
  await box.run("setup claude --remove");
  assertEquals(commandsOf(settingsOf(box)), ["lint"]);
});

Deno.test("--remove keeps a wait ceiling that the user chose", async () => {
  await using box = installed();
  const own = { env: { CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS: "3600000" } };
  box.write(SETTINGS, JSON.stringify(own));
  await box.run("setup claude");
  assertEquals(settingsOf(box).env, own.env);
  await box.run("setup claude --remove");
  assertEquals(settingsOf(box), own);
});

Deno.test("it replaces its earlier entries, and notices the plugin", async () => {
  await using box = installed();
  const old = released("claude.json");
  const enabledPlugins = { "zenmux-quota@zenmux-usage": true };
  box.write(SETTINGS, JSON.stringify({ ...JSON.parse(old), enabledPlugins }));
  const { stdout } = await box.run("setup claude");
  const settings = settingsOf(box);
  assertEquals(
    Object.keys(settings.hooks).sort(),
    Object.keys(agentNamed("claude").events).sort(),
  );
  assertEquals(commandsOf(settings, "SessionStart").length, 1);
  assertMatch(stdout, /earlier flags were replaced: --stop-at 99/);
  assertMatch(stdout, /run twice.*run: claude plugin uninstall zenmux-quota@/);
});

Deno.test("the shared skill stays until its last agent is removed", async () => {
  await using box = installed();
  const exists = [];
  for (const args of ["codex", "pi", "codex --remove", "pi --remove"]) {
    await box.run(`setup ${args}`);
    exists.push(box.read(`.agents/${SKILL}`) !== null);
  }
  assertEquals(exists, [true, true, true, false]);
});

Deno.test("a file that the agent could not load stays unchanged, and the settings are printed", async () => {
  const cases = [
    [
      '{\n  // Mine\n  "a": 1\n}',
      /a comment at line 2, which the agent does not allow/,
    ],
    ['{"a": [1,\n]}', /a trailing comma at line 1/],
    ['{\n"a": 1\n"TOKEN": "secret"}', /syntax error at line 3/],
    [`{"a": ${"[".repeat(200)}${"]".repeat(200)}}`, /nested more than 100/],
    ['{"hooks": {}, "hooks": {}}', /same key twice/],
    [" ".repeat(10_000_001), /larger than 10 MB/],
    ['{"hooks": []}', /"hooks" is not an object/],
    ['{"hooks": {"SessionStart": {}}}', /is not a list/],
    ["[]", /not a JSON object/],
    [new Uint8Array([0xff, 0xfe, 0x7b, 0, 0x7d, 0]), /not UTF-8/],
  ];
  for (const [content, cause] of cases) {
    await using box = installed();
    box.write(SETTINGS, content);
    const files = filesOf(box);
    const { code, stdout, stderr } = await box.run("setup claude");
    assertEquals([code, filesOf(box)], [1, files]);
    assertMatch(stderr, cause);
    assertMatch(stderr, /Correct that, and run this again/);
    assert(!stderr.includes("secret"));
    assertMatch(commandsOf(JSON.parse(stdout))[0], HOOK_COMMAND);
  }
});

Deno.test("a write that fails leaves the old file whole", async () => {
  await using box = installed();
  box.write(SETTINGS, "{}");
  box.write(".claude/skills", "A file, where a folder should be");
  const files = filesOf(box);
  assertEquals([(await box.run("setup claude")).code, filesOf(box)], [
    1,
    files,
  ]);
  Deno.removeSync(`${box.home}/.claude/skills`);
  box.write(".claude/zenmux-usage-backup", "Another one");
  const { code, stderr } = await box.run("setup claude");
  assertEquals([code, box.read(SETTINGS)], [1, "{}"]);
  assertMatch(stderr, /Cannot write the agent's files/);
});

Deno.test("a limit comes from a flag, else the config, else it is 5h=95", async () => {
  const cases = [
    ["", "--pause-at off", " --pause-at off", /never pauses or stops/],
    ["", "--stop-at 7d=99", " --stop-at 7d=99", /stops .* 7d window reaches/],
    [
      "hook: {pause_at: 90, max_wait: 2h}",
      "",
      "",
      /reaches 90%[^]*than 2h away/,
    ],
  ];
  for (const [config, args, written, said] of cases) {
    await using box = installed(undefined, config);
    assertMatch((await box.run(`setup claude ${args}`)).stdout, said);
    const path = box.path(COMMAND_FILE);
    const flags =
      `${written} --account a --agent claude --default-pause-at 5h=95`;
    assertEquals(commandsOf(settingsOf(box)), [
      IS_WINDOWS
        ? `& '${path}' hook${flags.replace(/\w+=\d+/g, "'$&'")}; exit 0`
        : `${path} hook${flags} || true`,
    ]);
  }
});

Deno.test("each event that can pause has minutes to decide, even with --max-wait 0s", async () => {
  for (const agent of await loadAgents()) {
    const { format, events } = agent;
    if (format.kind !== "settings") continue;
    await using box = installed();
    await box.run(`setup ${agent.name} --max-wait 0s`);
    const { hooks } = settingsOf(box, HOOK_FILES[agent.name]);
    for (const [event, stage] of Object.entries(events)) {
      if (stage === "start" || stage === "end") continue;
      const { timeout } = hooks[event][0].hooks[0];
      assert(timeout * format.timeoutUnitMs > 5 * MINUTE, event);
    }
  }
});

Deno.test("it refuses to guess an account, to store a key, or to name a command that is missing", async () => {
  await using box = installed({ a: {}, b: {} });
  assertRefused(
    await box.run("setup claude"),
    2,
    /--account with one of: a, b/,
  );
  assertRefused(
    await box.run("setup claude --account c"),
    2,
    /Unknown account/,
  );
  assertRefused(await box.run("setup pi --api-key k"), 2, /config file/);
  assert(!(await box.run("setup --help")).stdout.includes("--api-key"));
  assertRefused(await box.run("setup cursor"), 2, /one of: claude, codex/);
  assertRefused(await box.run("setup --remove"), 2, /needs an agent/);
  box.env.PATH = "/nonexistent";
  assertRefused(await box.run("setup pi"), 1, /clone, run: .* install\n/);
  box.putOnPath();
  Deno.removeSync(`${box.home}/.config`, { recursive: true });
  assertRefused(await box.run("setup pi"), 3, /No account is set up/);
  assertMatch((await box.run("setup")).stdout, /^No agent's folder was found/);
});

Deno.test(
  "the command runs in any folder, with any name, and with a config that is a link",
  {
    ignore: !isInstalled("sh"),
  },
  async () => {
    const name = String.raw`CORP\my "$(team)'s`;
    await using box = installed({ [name]: quota(using(1, 0)), other: {} });
    box.write("links/key", keyOf(name));
    const accounts = [{ name, api_key_file: "key" }];
    box.write("store/config.yaml", JSON.stringify({ accounts }));
    box.write("event", eventOf({ hook_event_name: "PostToolBatch" }));
    await box.shell("ln -s ../store/config.yaml links/config.yaml");
    const grants = [
      ...usualFlags(box.server.host),
      `--allow-write=${box.home}/.claude`,
    ];
    const flags = [
      "--stop-at",
      "95",
      "--account",
      name,
      "--config",
      "links/config.yaml",
    ];
    assertEquals(
      (await box.spawn(["setup", "claude", ...flags], grants)).code,
      0,
    );
    const run = async (command) =>
      (await box.shell(`exec <event; cd /; PATH=; ${command}`)).stdout;
    const settings = settingsOf(box);
    const { systemMessage } = JSON.parse(await run(commandsOf(settings)[0]));
    assert(systemMessage.startsWith(`${name}: 5h spent`), systemMessage);
    assert((await run(settings.statusLine.command)).startsWith(`${name} 5h`));
  },
);

Deno.test("on Windows, each agent's command is quoted for its own shell", async () => {
  const agents = await loadAgents();
  const command = String.raw`C:\Users\O'Neil X\.deno\bin\zenmux-usage.cmd`;
  const args = ["--account", String.raw`CORP\me`, "--pause-at", "5h=95,7d=99"];
  const entryOf = (name, event) => {
    const agent = agents.find((one) => one.name === name);
    const hook = {
      command,
      args,
      timeoutMs: 0,
      shell: shellOf(agent.format, "windows"),
    };
    return hookSettings({ agent, format: agent.format }, hook).hooks[event][0]
      .hooks[0];
  };
  const wake = entryOf("claude", "StopFailure");
  const codex = entryOf("codex", "PostToolUse");
  assertEquals([wake.shell, wake.command, codex.command], [
    "powershell",
    String
      .raw`& 'C:\Users\O''Neil X\.deno\bin\zenmux-usage.cmd' hook --account 'CORP\me' --pause-at '5h=95,7d=99'; if ($LASTEXITCODE -eq 9) { exit 2 }; exit 0`,
    String
      .raw`cmd /d /c call "C:\Users\O'Neil X\.deno\bin\zenmux-usage.cmd" hook --account "CORP\me" --pause-at "5h=95,7d=99"`,
  ]);
  for (const entry of [wake, codex]) {
    const read = parseCommandLine(entry.command, { word: "hook" });
    assertEquals(
      [read.command, read.args, read.isWrapped],
      [command, args, false],
    );
  }
  for (const name of ["$me", "a`b", "a&b", "%A%", 'a"b', "a^b"]) {
    args[1] = name;
    const refusal = await Promise.try(entryOf, "codex", "PostToolUse")
      .catch(String);
    assertMatch(refusal, /shell cannot pass on/);
  }
});

Deno.test(
  "the plugin's line for Windows runs the hook, and is harmless without it",
  {
    ignore: !IS_WINDOWS,
  },
  async () => {
    await using box = new Sandbox({ a: quota(using(0.92, 0)) });
    const [{ commandWindows }] = codexPlugin.hooks.PostToolUse[0].hooks;
    const missing = await box.paste(commandWindows);
    assertEquals([missing.code, missing.stdout], [0, ""]);
    box.putOnPath();
    assertMatch(
      (await box.paste(commandWindows, eventOf())).stdout,
      /5h at 92%/,
    );
  },
);

Deno.test("without permission it changes nothing, and says what to add", async () => {
  await using box = installed();
  const { code, stdout, stderr } = await box.spawn("setup claude");
  assertEquals([code, box.read(SETTINGS)], [1, null]);
  assertMatch(commandsOf(JSON.parse(stdout))[0], HOOK_COMMAND);
  const grants = stderr.match(/--allow-write=[^\s"]+/g);
  assertEquals(
    grants,
    ["settings.json", "zenmux-usage-backup", "skills/zenmux-quota"]
      .map((name) => `--allow-write=${box.path(".claude", name)}`),
  );
  const again = await box.spawn("setup claude", [...usualFlags(), ...grants]);
  assertEquals([again.code, commandsOf(settingsOf(box)).length], [0, 1]);
});

Deno.test("in a terminal Deno asks, and one refusal leaves every file alone", {
  ignore: !isInstalled("tmux"),
}, async () => {
  await using box = installed();
  await using tmux = await Tmux.open(box, ["sh"], 200);
  async function setUp(answers, meanwhile = () => {}) {
    await tmux.run("send-keys", "clear; echo ready", "Enter");
    await tmux.shows(/^ready/);
    await tmux.run(
      "send-keys",
      "clear; zenmux-usage setup claude >out; echo exit $?",
      "Enter",
    );
    const places = ["settings.json", "backup", "zenmux-quota"];
    for (const [index, answer] of [...answers].entries()) {
      await tmux.shows(
        new RegExp(`requests write access to .*${places[index]}"[^]*Allow\\?`),
      );
      if (index === 0) meanwhile();
      // Deno discards what is typed just after its question appears.
      await new Promise((resolve) => setTimeout(resolve, 300));
      await tmux.run("send-keys", answer, "Enter");
    }
    return await tmux.shows(/^exit \d/m);
  }
  assertMatch(await setUp("yyn"), /Will write the hook[^]*exit 1/);
  assertEquals(box.read(SETTINGS), null);
  assertMatch(await setUp("yyy"), /exit 0/);
  assertEquals(commandsOf(settingsOf(box)).length, 1);

  // The user adds a rule while the first question is open.
  const permissions = { deny: ["Read(.env)"] };
  const addRule = () => box.write(SETTINGS, JSON.stringify({ permissions }));
  box.write(SETTINGS, "{}");
  assertMatch(await setUp("yy", addRule), /exit 0/);
  assertEquals(settingsOf(box).permissions, permissions);
  assertEquals(commandsOf(settingsOf(box)).length, 1);
});

Deno.test("the built file carries every file, and its hook needs no PATH", {
  ignore: !isInstalled("sh"),
}, async () => {
  await using box = await withClone();
  const grants = `${usualFlags(box.server.host).join(" ")} --allow-write=$HOME`;
  await succeed(
    box,
    `"the clone/dev" build; mv "the clone/dist/zenmux-usage.js" .; rm -rf "the clone"
    deno install -g --name zenmux-usage ${grants} ./zenmux-usage.js
    .deno/bin/zenmux-usage setup pi; .deno/bin/zenmux-usage setup claude`,
  );
  assertMatch(
    box.read(".pi/agent/extensions/zenmux-usage.ts"),
    /"denoFolder"[^]*pi\.on/,
  );
  assertMatch(box.read(`.agents/${SKILL}`), /触发词/);
  const { command } = settingsOf(box).statusLine;
  assertMatch(
    await succeed(box, `PATH=/usr/bin:/bin; ${command}`),
    /^personal 5h/,
  );
});

Deno.test("a command that fails does not block Codex, in this system's shell", async () => {
  await using box = installed();
  await box.run("setup codex");
  const [line] = commandsOf(settingsOf(box, ".codex/hooks.json"));
  // Only the code 2 blocks. The line for Windows cannot hide a code, and relies
  // on the hook never to give that one.
  const [failure, code] = IS_WINDOWS ? [1, 1] : [2, 0];
  const script = `console.log(); Deno.exit(${failure})`;
  box.replaceCommand(`"${Deno.execPath()}" eval "${script}"`);
  assertEquals(await box.paste(line), { code, stdout: "\n", stderr: "" });

  Deno.removeSync(box.path(COMMAND_FILE));
  assert((await box.paste(line)).code !== 2);
});
