/** The manual's commands, run as they are printed. */
import { assertEquals, assertMatch } from "@std/assert";
import { eventOf } from "./support/agent.ts";
import { IS_WINDOWS } from "./support/checks.ts";
import { succeed, withClone } from "./support/clone.ts";
import { fakeZenMux } from "./support/fake_zenmux.ts";
import { blocksOf } from "./support/manual.ts";
import { DAY, subscription } from "./support/samples.ts";
import { keyOf, NOW } from "./support/sandbox.ts";
import { inTurn, quota, using } from "./support/scenes.ts";

const ignore = IS_WINDOWS;
const BARE_PATH = "PATH=/usr/bin:/bin";

function serveQuota(box, ...replies) {
  const accounts = { [keyOf("personal")]: quota(inTurn(...replies)) };
  box.handler = fakeZenMux(accounts, () => NOW);
}

Deno.test("getting started works from an empty home", { ignore }, async () => {
  const page = "docs/getting-started.md";
  await using box = await withClone();
  await succeed(box, "rm -r .config");
  serveQuota(box, using(0.8, 0.1));

  // The reader puts in a key. The fake server also needs a permission.
  const script = blocksOf(page, "sh").join("echo STEP\n")
    .replace("sk-mgmt-replace-me", keyOf("personal"))
    .replace("./dev install", `$& --allow-net=${box.server.host}`);
  const { code, stdout, stderr } = await box.shell(`cd "the clone"\n${script}`);
  assertEquals(code, 0, stderr);
  assertMatch(stderr, /Add these settings to ~\/.claude\/settings.json\n/);
  const [, , snapshot, accounts, line, sample, , settings] = stdout.split(
    "STEP\n",
  );
  assertMatch(snapshot, /━ personal ━[^]*█░+\] +80\.00%/);
  assertMatch(accounts, /a ZenMux management key/);
  assertEquals(line, "personal 5h 80% ↻1h0m · 7d 10%\n");
  assertMatch(sample, /^test: 5h at 92%/);

  const asAgent = (command) => `PATH=$HOME/.deno/bin:$PATH; ${command}`;
  const { statusLine } = JSON.parse(blocksOf(page, "json")[0]);
  assertMatch(await succeed(box, asAgent(statusLine.command)), /personal.*80%/);

  const job = blocksOf(page, "crontab")[0].split(" ").slice(5).join(" ");
  const cron = () => succeed(box, `${BARE_PATH} ${job}`);
  assertMatch(await cron(), /^personal: 5h at 80%.*\n$/);
  assertEquals(await cron(), "");

  // Another cache folder has no reading yet, so the hook sees both replies.
  box.env.DENO_DIR = `${box.home}/cache`;
  serveQuota(box, subscription(NOW, [0.96, 2000], [0.1, DAY]), using(0, 0.1));
  box.write("event.json", eventOf());
  const [{ command }] = JSON.parse(settings).hooks.PostToolUse[0].hooks;
  const answer = await succeed(box, asAgent(`(${command}) <event.json`));
  assertMatch(
    JSON.parse(answer).hookSpecificOutput.additionalContext,
    /paused the agent at .*5h at 96%.*\npersonal \(ok\): 5h at 0%/,
  );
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
