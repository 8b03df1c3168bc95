/** `doctor`: each way in which a hook can be dead without a sign. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { ROOT } from "../../tools/deno.ts";
import { after, eventOf, hook, PROMPT } from "../support/agent.ts";
import { doctor, editJson } from "../support/agent_files.ts";
import { assertFits, assertOutput, isInstalled } from "../support/checks.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { HOUR, MINUTE, subscription } from "../support/samples.ts";
import { keyOf, Sandbox, terminal } from "../support/sandbox.ts";
import { nearlySpent, probing, quota } from "../support/scenes.ts";

const SETTINGS = ".claude/settings.json";
const ACCOUNTS = `accounts: [{name: a, api_key: ${keyOf("a")}}]\n`;
const PAUSE = "hook: {pause_at: 95}";

function installPlugin(box, path) {
  const marketplaces = {
    "zenmux-usage": { source: { source: "directory", path } },
  };
  box.write(
    ".claude/plugins/known_marketplaces.json",
    JSON.stringify(marketplaces),
  );
  box.write(
    SETTINGS,
    '{"enabledPlugins": {"zenmux-quota@zenmux-usage": true}}',
  );
}

function editSettings(box, from, to) {
  box.write(SETTINGS, box.read(SETTINGS).replaceAll(from, to));
}

Deno.test("it shows the accounts, each agent's settings and last call, and the night", async () => {
  await using box = nearlySpent(undefined, "hook: {max_wait: 2h}");
  box.putOnPath();
  await box.run("setup claude");
  await box.run("setup pi --stop-at 7d=30 --account a");
  const batch = { hook_event_name: "PostToolBatch" };
  await hook(box, "--account a --agent claude --default-pause-at 5h=95", batch);
  await hook(
    box,
    "--stop-at 7d=30 --account a --agent pi --default-pause-at 5h=95",
    {
      hook_event_name: "turn_end",
    },
  );
  await box.run("setup gemini");
  box.now += 5 * MINUTE;
  const { code, stdout } = await box.run("doctor");
  assertEquals(code, 0);
  assertOutput("doctor", box.withShortPaths(stdout));
  assertFits((await box.run("doctor", terminal(40))).stdout, 40);
});

Deno.test("it finds each silent fault, and its command fixes those that setup can", async () => {
  const setUp = (box, args = "") => box.run(`setup claude ${args}`);
  const call = (box) => box.run("hook", { stdin: () => eventOf() });
  const cases = [
    [/plugin's folder was deleted/, (box) => installPlugin(box, "/gone")],
    [/runs twice/, async (box) => (installPlugin(box, ROOT), await setUp(box))],
    [/is not on the PATH/, async (box) => {
      box.write(SETTINGS, (await box.run("hook --setup claude")).stdout);
      box.env.PATH = "/nonexistent";
    }],
    [/needs .*moved.zenmux-usage(\.cmd)?, which is missing/, async (box) => {
      await setUp(box);
      editSettings(box, /bin(?=[/\\]+zenmux-usage)/g, "moved");
    }, true],
    [/not those of this release/, async (box) => {
      await setUp(box);
      editJson(box, SETTINGS, ({ hooks }) => delete hooks.StopFailure);
    }, true],
    [/^The agent's time limit ends each pause after 10m/, async (box) => {
      await setUp(box);
      editSettings(box, "604800", "600");
    }, true],
    [/hook.account: Unknown account "b". Use one of: a/, async (box) => {
      await setUp(box);
      box.config(`${ACCOUNTS}hook: {account: b}`);
    }],
    [/--account: Unknown account "b"/, async (box) => {
      await setUp(box, "--account a");
      editSettings(box, "--account a", "--account b");
    }, true],
    [/--pause-at cannot be "x"/, async (box) => {
      await setUp(box, "--pause-at 90");
      editSettings(box, "--pause-at 90", "--pause-at x");
    }, true],
    ...["", "accounts: [{name: a, api_key: $ZENMUX_MANAGEMENT_KEY}]", PAUSE]
      .map((
        config,
      ) => [/only in the variable ZENMUX_MANAGEMENT_KEY/, async (box) => {
        const path = box.config(config);
        if (!config) Deno.removeSync(path);
        box.env.ZENMUX_MANAGEMENT_KEY = keyOf("a");
        await setUp(box);
        delete box.env.ZENMUX_MANAGEMENT_KEY;
        await call(box);
        box.env.ZENMUX_MANAGEMENT_KEY = keyOf("a");
      }]),
    [/same key twice/, async (box) => {
      await setUp(box);
      editSettings(box, '"statusLine"', '"hooks": {}, "statusLine"');
    }],
    [/switches all hooks off/, async (box) => {
      await setUp(box);
      editSettings(
        box,
        '"statusLine"',
        '"disableAllHooks": true, "statusLine"',
      );
    }],
    [/until you trust it/, (box) => box.run("setup codex")],
    [/Ignoring hooks/, (box) => box.config(`${ACCOUNTS}hooks: {pause_at: 9}`)],
    [/Malformed YAML/, (box) => box.config("[")],
    [
      /Invalid API key/,
      (box) => box.config("accounts: [{name: a, api_key: k}]"),
    ],
  ];
  for (const [cause, breakIt, isFixedBySetup] of cases) {
    await using box = new Sandbox({ a: {} }, PAUSE);
    box.putOnPath();
    await breakIt(box);
    const { problems } = await doctor(box);
    assertEquals(problems.length, 1, `${cause}: ${JSON.stringify(problems)}`);
    assertMatch(problems[0].cause, cause);
    assert(problems[0].fix.endsWith(`run: ${problems[0].command}`));
    if (!isFixedBySetup) continue;
    await box.run(problems[0].command.replace(/^zenmux-usage /, ""));
    assertEquals((await doctor(box)).problems, [], String(cause));
  }
});

Deno.test("a key among the hook's flags is not printed in a fix", async () => {
  await using box = new Sandbox({ a: {} }, PAUSE);
  box.putOnPath();
  await box.run("setup claude");
  editSettings(box, " hook ", ` hook --api-key ${keyOf("a")} `);
  editJson(box, SETTINGS, ({ hooks }) => delete hooks.StopFailure);
  const { problems } = await doctor(box);
  assert(problems.some(({ fix }) => fix.includes("setup claude")));
  const { stdout } = await box.run("doctor");
  assert(!(JSON.stringify(problems) + stdout).includes("secret-of"));
});

Deno.test(
  "the advice to edit a file works in zsh, with an editor that has flags",
  {
    ignore: !isInstalled("zsh"),
  },
  async () => {
    await using box = new Sandbox({ a: {} });
    box.moveHome("my home");
    const path = box.config("[");
    box.env.EDITOR = "echo -n";
    const { config } = JSON.parse((await box.spawn("doctor --json")).stdout);
    box.write("pasted", config.problems[0].command);
    assertEquals((await box.shell("zsh -f pasted")).stdout, path);
  },
);

Deno.test("Gemini CLI's time limit is in milliseconds", async () => {
  await using box = new Sandbox({ a: {} }, PAUSE);
  box.putOnPath();
  await box.run("setup gemini");
  const path = ".gemini/settings.json";
  box.write(path, box.read(path).replaceAll("604800000", "600000"));
  const { problems } = await doctor(box);
  assertMatch(problems[0].cause, /ends each pause after 10m/);
});

Deno.test("an agent that was never set up is no problem, and no probe is made", async () => {
  await using box = probing({});
  box.write(SETTINGS, "// Not even JSON");
  const { problems, accounts } = await doctor(box);
  assertMatch((await box.run("doctor")).stdout, /^\?\? .*a paid request$/m);
  assertEquals([problems, accounts[0].is_readable, box.requests], [
    [],
    null,
    [],
  ]);
});

Deno.test("it finds an outage, and a storage that does not work", async () => {
  await using box = new Sandbox({ a: quota(() => failure(503, "Down")) });
  const { problems } = await doctor(box, { storage: () => undefined });
  assertEquals(problems.map(({ command }) => command), [
    "deno clean",
    "zenmux-usage status --account a",
  ]);
});

Deno.test(
  "it finds a key that others can read, and a command that cannot run",
  {
    ignore: !isInstalled("chmod"),
  },
  async () => {
    await using box = new Sandbox({ a: {} });
    box.putOnPath();
    await box.run("setup claude");
    await box.shell("chmod 644 .config/zenmux-usage/config.yaml bin/*");
    const { problems } = await doctor(box);
    assertEquals(problems.map(({ command }) => command), [
      `chmod 600 ${box.home}/.config/zenmux-usage/config.yaml`,
      `chmod +x ${box.home}/bin/zenmux-usage`,
    ]);
    assertMatch(problems[1].cause, /is not executable/);
  },
);

Deno.test("it keeps the last twenty incidents, with no prompt, path or key", async () => {
  const spent = () =>
    success(subscription(box.now, [1, HOUR - box.now % HOUR]));
  await using box = new Sandbox({ a: quota(spent) }, PAUSE);
  for (let hour = 0; hour < 12; hour++) {
    box.now += HOUR;
    const killed = Promise.withResolvers();
    const kill = () => (killed.resolve(), new Promise(() => {}));
    await hook(box, "", PROMPT);
    const hook_event_name = hour % 2 ? "StopFailure" : "PostToolUse";
    hook(box, "", { hook_event_name, cwd: "/PRIVATE" }, after(box, 0, kill));
    await killed.promise;
  }
  const { incidents } = await doctor(box);
  assertEquals(incidents.length, 20);
  assertEquals(incidents.slice(-3).map(({ kind }) => kind), [
    "pause",
    "interruption",
    "refusal",
  ]);
  assert(!/PRIVATE|secret|\/tmp/.test(JSON.stringify(box.storage)));
});
