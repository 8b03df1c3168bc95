/** How a person sees that a pause is coming, and that one is under way. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { after, context, eventOf, hook } from "../support/agent.ts";
import { Sandbox } from "../support/sandbox.ts";
import { nearlySpent, quota, using } from "../support/scenes.ts";

const PAUSE = "--pause-at 95";

Deno.test("line shows a pause in every format, but only while it lasts", async () => {
  await using box = nearlySpent();
  const lines = [];
  const formats = ["plain", "ansi", "tmux", "waybar", "xbar"]
    .map((format) => `--format ${format}`);
  async function look() {
    for (const args of [...formats, "--template {name}"]) {
      lines.push((await box.run(`line ${args}`)).stdout.split("\n")[0]);
    }
  }
  await hook(box, PAUSE, {}, after(box, 10, look));
  assertEquals(lines[0], "a 5h 96% ↻50m · 7d 30% · paused until 12:52");
  assertEquals(lines.length, 6);
  for (const line of lines) assertMatch(line, /paused until 12:52/);
  assert(!(await box.run("line")).stdout.includes("paused"));
});

Deno.test("line soon forgets the pause of a killed hook", async () => {
  await using box = nearlySpent();
  const killed = Promise.withResolvers();
  const kill = () => (killed.resolve(), new Promise(() => {}));
  hook(box, PAUSE, {}, after(box, 1, kill));
  await killed.promise;
  assertMatch((await box.run("line")).stdout, /paused/);
  box.now += 30_000;
  assert(!(await box.run("line")).stdout.includes("paused"));
});

Deno.test("our files for pi and opencode get a notice when a pause starts", async () => {
  const cases = [
    [{ hook_event_name: "turn_end" }, /resets 12:52\). Esc ends the pause/],
    [{ hook_event_name: "chat.params" }, /Esc twice ends the pause/],
    [{ hook_event_name: "turn_end", is_unattended: true }, /12:52\).$/],
  ];
  for (const [fields, notice] of cases) {
    await using box = nearlySpent();
    const stdin = () => eventOf({ ...fields, reads_stderr: true });
    const { stderr } = await box.run(`hook ${PAUSE}`, { stdin });
    assertMatch(JSON.parse(stderr).notice, notice);
  }
});

Deno.test("a warning says at what level a pause will follow", async () => {
  const coming = /At 95% of 5h, zenmux-usage will pause the agent/;
  await using box = new Sandbox({ a: quota(using(0.8, 0.9)) });
  const answer = await hook(box, PAUSE);
  assertMatch(answer.systemMessage, coming);
  assertMatch(context(answer), coming);
  const told = await hook(box, "", { session_id: "two" });
  assert(!JSON.stringify(told).includes("pause"));
});

Deno.test("no pause is promised that will not come", async () => {
  const cases = {
    "a stop in the same answer": [using(0.8, 0.96), PAUSE],
    "a stop that comes first": [using(0.8, 0), `${PAUSE} --stop-at 90`],
    "a ban": [{ ...using(0.8, 0), account_status: "banned" }, PAUSE],
  };
  for (const [name, [reply, args]] of Object.entries(cases)) {
    await using box = new Sandbox({ a: quota(reply) });
    const { systemMessage } = await hook(box, args);
    assertMatch(systemMessage, /^a: /);
    assert(!systemMessage.includes("will pause"), name);
  }
});

Deno.test("pi's footer shows the account that the hook watches", async () => {
  await using box = new Sandbox({ a: {}, b: {} }, "hook: {account: b}");
  const footer = async (fields) =>
    (await hook(box, "", { hook_event_name: "footer", ...fields })).footer;
  assertEquals(await footer(), "b 5h 7% ↻2h13m · 7d 7%");
  assertEquals(await footer({ provider_id: "ollama" }), "");
});
