/** The manual's commands, run as they are printed. */
import { assertEquals, assertMatch } from "@std/assert";
import { ROOT } from "../../tools/deno.ts";
import { eventOf } from "../support/agent.ts";
import { HOOK_FILES, withCommand } from "../support/agent_files.ts";
import { IS_WINDOWS, isInstalled } from "../support/checks.ts";
import { succeed, withClone } from "../support/clone.ts";
import { fakeZenMux } from "../support/fake_zenmux.ts";
import { grantsOf } from "../support/installed.ts";
import { blocksOf } from "../support/manual.ts";
import { DAY, subscription } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import { inTurn, quota, using } from "../support/scenes.ts";

const ignore = IS_WINDOWS;
const CONFIG = "~/.config/zenmux-usage/config.yaml";
const BARE_PATH = "PATH=/usr/bin:/bin";

/** The block of installing.md that starts with these words. */
function installingRecipe(start) {
  return blocksOf("docs/installing.md", "sh")
    .find((block) => block.startsWith(start));
}

function serveQuota(box, ...replies) {
  const accounts = { [keyOf("personal")]: quota(inTurn(...replies)) };
  box.handler = fakeZenMux(accounts, () => NOW);
}

Deno.test(
  "the README works from an empty home, and uninstalling leaves nothing",
  { ignore: !isInstalled("jq") },
  async () => {
    await using box = await withClone();
    await succeed(box, "rm -r .config");
    serveQuota(box, using(0.8, 0.1));
    const installed = (command) => `PATH=$HOME/.deno/bin:$PATH; ${command}`;

    // The reader puts in a key, and answers Deno's questions about writing. The
    // fake server also needs a permission.
    const grants = `--allow-net=${box.server.host} --allow-write=$HOME`;
    const [, , install, ...steps] = blocksOf("README.md", "sh");
    const [config] = blocksOf("README.md", "yaml");
    box.write(
      "edited.yaml",
      config.replaceAll(/sk-mgmt-replace.*/g, keyOf("personal")),
    );
    const script = [
      install.replace("./dev install", `$& ${grants}`),
      ...steps.toSpliced(1, 0, `mv ~/edited.yaml ${CONFIG}\n`),
    ].join("echo STEP\n");
    const [, , , , snapshot, selected, setup, doctor] =
      (await succeed(box, `cd "the clone"\n${script}`)).split("STEP\n");
    assertMatch(snapshot, /━ personal ━[^]*█░+\] +80\.00%/);
    assertMatch(selected, /^━+ personal ━[^]*\n0\.8\n$/);
    assertMatch(setup, /^Claude Code is set up/);
    assertMatch(doctor, /\nClaude Code is not checked yet\.\n/);

    const { statusLine, hooks } = JSON.parse(box.read(".claude/settings.json"));
    const bare = (command) => succeed(box, `${BARE_PATH}; ${command}`);
    assertMatch(await bare(statusLine.command), /personal.*80%/);

    const job = blocksOf("docs/alerts.md", "crontab")[0].split(" ").slice(5)
      .join(" ");
    assertMatch(await bare(job), /^personal: 5h at 80%.*\n$/);
    assertEquals(await bare(job), "");

    // With a cache folder of its own, the storage is this test's alone.
    box.env.DENO_DIR = `${box.home}/cache`;
    serveQuota(box, subscription(NOW, [0.96, 2000], [0.1, DAY]), using(0, 0.1));
    box.write("event.json", eventOf({ hook_event_name: "PostToolBatch" }));
    const [{ command }] = hooks.PostToolUse[0].hooks;
    const answer = await bare(`(${command}) <event.json`);
    assertMatch(
      JSON.parse(answer).hookSpecificOutput.additionalContext,
      /paused the agent at .*5h at 96%.*\npersonal \(ok\): 5h at 0%/,
    );

    await succeed(box, installed("zenmux-usage status --log"));
    await succeed(box, installed("zenmux-usage setup claude --remove"));
    await succeed(box, installingRecipe("find") + installingRecipe("rm -rf"));
    assertMatch(
      await succeed(box, installingRecipe("grep")),
      /location_data\/\w+\/local_storage/,
    );
    const rest = "grep -rl zenmux .claude .config .deno .local";
    assertEquals(await box.shell(rest), { code: 1, stdout: "", stderr: "" });
  },
);

Deno.test("no shell block has a comment, which zsh would take for arguments", () => {
  const pages = [...Deno.readDirSync(`${ROOT}/docs`)]
    .map(({ name }) => `docs/${name}`).filter((page) => page.endsWith(".md"));
  const quoted = /<<-?'?(\w+)'?.*\n[^]*?^\1$|\\.|'[^']*'|"(\\.|[^"\\])*"/gm;
  const commentsIn = (block) =>
    block.replace(quoted, "x").match(/(?<=^|[\s;])#.*/gm) ?? [];
  assertEquals(commentsIn(`a '# b' "c's # d" e#f # g\n# h`), ["# g", "# h"]);
  const comments = ["README.md", "README.zh-CN.md", ...pages].flatMap((page) =>
    ["sh", "bash", "zsh", "shell"]
      .flatMap((language) => blocksOf(page, language)).flatMap(commentsIn)
      .map((comment) => `${page}: ${comment}`)
  );
  assertEquals(comments, []);
});

Deno.test("the recipe for Excel puts a byte-order mark before the CSV", {
  ignore,
}, async () => {
  await using box = new Sandbox({ 个人: {} });
  box.putOnPath();
  await succeed(box, blocksOf("docs/output.md", "sh")[0]);
  const bytes = Deno.readFileSync(`${box.home}/cost.csv`);
  assertEquals([...bytes.subarray(0, 3)], [0xef, 0xbb, 0xbf]);
  assertMatch(new TextDecoder().decode(bytes), /^account,/);
});

Deno.test("the menu bar's recipe needs no PATH", { ignore }, async () => {
  await using box = await withClone();
  const recipe = blocksOf("docs/automation.md", "sh")
    .find((block) => block.includes("xbar"));
  await succeed(box, `"the clone/dev" install --allow-net=${box.server.host}`);
  assertMatch(
    await succeed(box, `${BARE_PATH}\n${recipe}./zenmux.1m.sh`),
    /^personal 5h 7% .*\| color=green\n---\npersonal: within limits/,
  );
});

Deno.test("the built file installs by itself", { ignore }, async () => {
  await using box = await withClone();
  const recipe = blocksOf("docs/installing.md", "sh")
    .find((block) => block.includes("./zenmux-usage.js"))
    .replace("zenmux.ai", box.server.host);
  await succeed(
    box,
    `"the clone/dev" build; mv "the clone/dist/zenmux-usage.js" .; rm -rf "the clone"; ${recipe}`,
  );
  assertMatch(await succeed(box, ".deno/bin/zenmux-usage"), /━ personal ━/);
});

Deno.test("the recipe for the backups deletes them all, and nothing else", {
  ignore,
}, async () => {
  await using box = withCommand();
  const settings = '{"env": {"TOKEN": "agent-secret"}}';
  box.write(HOOK_FILES.codex, settings);
  box.write(HOOK_FILES.gemini, settings);
  // The backup of a link is beside the file that the link leads to.
  const linked = box.write("my dotfiles/claude.json", settings);
  Deno.mkdirSync(box.path(".claude"));
  Deno.symlinkSync(linked, box.path(HOOK_FILES.claude));
  for (const agent of Object.keys(HOOK_FILES)) {
    assertEquals((await box.run(`setup ${agent}`)).code, 0);
    assertEquals((await box.run(`setup ${agent} --remove`)).code, 0);
  }
  box.env.PATH = "/usr/bin:/bin";
  const search = "grep -rl agent-secret . | LC_ALL=C sort";
  assertMatch(await succeed(box, search), /my dotfiles\/zenmux-usage-backup/);

  await succeed(box, installingRecipe("find"));
  assertEquals(
    await succeed(box, `${search}; find . -name "*backup*"`),
    "./.codex/hooks.json\n./.gemini/settings.json\n./my dotfiles/claude.json\n",
  );
});

Deno.test("the recipe that removes a permission keeps the config and the log", {
  ignore,
}, async () => {
  await using box = await withClone();
  const install = `"the clone/dev" install --allow-net=${box.server.host}`;
  await succeed(box, `${install} --allow-write=${box.logFolder}`);
  await succeed(box, ".deno/bin/zenmux-usage status --log");
  await succeed(box, installingRecipe("rm ~") + install);
  assertEquals(grantsOf(box).filter((flag) => flag.includes("write")), []);
  assertMatch(await succeed(box, ".deno/bin/zenmux-usage"), /━ personal ━/);
  assertMatch(await succeed(box, `cat ${box.logFolder}/*.jsonl`), /personal/);
});

Deno.test(
  "the recipe for a binary makes it run by name",
  { ignore },
  async () => {
    await using box = new Sandbox();
    box.write(
      "zenmux-usage-x86_64-unknown-linux-gnu",
      "#!/bin/sh\necho started",
    );
    const script = `${installingRecipe("mkdir")}zenmux-usage`;
    assertEquals(await succeed(box, script), "started\n");
  },
);
