/** JSON that is nested too deeply for the stack, wherever JSON is read. */
import { assertEquals, assertMatch } from "@std/assert";
import { eventOf } from "./support/agent.ts";
import { Sandbox } from "./support/sandbox.ts";
import { nearlySpent } from "./support/scenes.ts";

const DEEP = "[".repeat(100_000) + "]".repeat(100_000);

/** The JSON text, with the deep value in place of each "DEEP". */
function deepened(value) {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return text.replaceAll('"DEEP"', DEEP);
}

Deno.test("history skips a record with a deep value that it needs", async () => {
  await using box = new Sandbox({ a: {} });
  const status = JSON.parse((await box.run("status --json")).stdout);
  const lines = [
    { error: { kind: "DEEP", message: "m" } },
    { error: { kind: "auth", message: "DEEP" } },
    { error: { kind: "auth", message: "m", command: "DEEP" } },
    { credit: [{ amount: 1, currency: "USD", more: "DEEP" }] },
    { details: "DEEP" },
  ].map((fields) => {
    const accounts = [{ ...status.accounts[0], ...fields }];
    return deepened({ ...status, v: 1, accounts });
  });
  box.write(".local/state/zenmux-usage/2026-04-22.jsonl", lines.join("\n"));
  for (const args of ["history", "history --csv", "history --json"]) {
    const { code, stdout, stderr } = await box.run(args);
    assertEquals(code, 0);
    assertMatch(stderr, /^.*Skipping line 1 and 1 more.*\n$/);
    if (args.endsWith("json")) assertMatch(stdout, /"records": 3/);
  }
});

Deno.test("a deep value in the hook's input does not keep it from working", async () => {
  const names = [
    "agent_id",
    "prompt",
    "source",
    "base_url",
    "provider_id",
    "transcript_path",
    "error_details",
    "tool_response",
  ];
  for (const name of names) {
    await using box = nearlySpent();
    const stdin = () => deepened(eventOf({ [name]: "DEEP" }));
    const { stdout, stderr } = await box.run("hook --stop-at 95", { stdin });
    assertEquals([stderr, JSON.parse(stdout).continue], ["", false], name);
  }
  await using box = nearlySpent();
  for (const name of ["session_id", "hook_event_name"]) {
    const stdin = () => deepened(eventOf({ [name]: "DEEP" }));
    const { stderr } = await box.run("hook", { stdin });
    assertMatch(stderr, /is not a hook's JSON|is not an event/);
  }
});

Deno.test("a deep reply is an unexpected one", async () => {
  await using box = new Sandbox({ a: {}, b: {} });
  const body = deepened({ success: true, data: { plan: { tier: "DEEP" } } });
  box.handler = () => new Response(body);
  assertMatch((await box.run("status --json")).stdout, /"unexpected_reply"/);
  const answers = JSON.parse((await box.run("--json")).stdout);
  assertEquals(answers.map(({ success }) => success), [false, false]);
});

Deno.test("a deep file of an agent's is refused by its name", async () => {
  await using box = new Sandbox({ a: {} });
  const models = [{ id: "DEEP", api: "anthropic-messages" }];
  const providers = { anthropic: { models } };
  box.write(".pi/agent/models.json", deepened({ providers }));
  const pi = await box.run("status --pi");
  assertEquals(pi.code, 7);
  assertMatch(
    pi.stderr,
    /models.json, because it is nested more than 100 levels deep/,
  );

  const hooks = [{ command: "zenmux-usage hook", timeout: "DEEP" }];
  const settings = { hooks: { PostToolUse: [{ hooks }] } };
  box.write(".claude/settings.json", deepened(settings));
  assertMatch((await box.run("doctor")).stdout, /settings.json/);
});
