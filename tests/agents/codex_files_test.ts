/** What the hook learns from Codex's config, login and transcript. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { CODEX } from "../../lib/agents/codex/agent.ts";
import { hook, minutes } from "../support/agent.ts";
import { Sandbox } from "../support/sandbox.ts";
import { nearlySpent, quota, using } from "../support/scenes.ts";

const ZENMUX = "https://zenmux.ai/api/v1";
const PAYG = "sk-payg-AGENT";
const SUBS = "sk-subs-AGENT";
const LONG = "x".repeat(600_000);

const table = (url, more = "", name = "mine") =>
  `[model_providers.${name}] # Mine\r\nbase_url="${url}"\r\n${more}\r\n`;

/** A prompt in a session that began with this row, or in an ephemeral one. */
function promptIn(box, payload) {
  const row = JSON.stringify({ type: "session_meta", payload });
  const transcript_path = payload && box.write("rollout.jsonl", `${row}\n{}\n`);
  return { hook_event_name: "UserPromptSubmit", turn_id: "1", transcript_path };
}

function writeFiles(box, files) {
  for (const [name, text] of Object.entries(files)) {
    box.write(`.codex/${name}`, text);
  }
}

Deno.test("Codex is watched only if its provider may be ZenMux", async () => {
  const redirect = `openai_base_url = "${ZENMUX}"`;
  const xai = table("https://api.x.ai/v1", "", '"mine"');
  const selected = `model_provider = "mine"\n${table(ZENMUX)}`;
  // The provider `null` stands for `codex exec --ephemeral`.
  const cases = [
    [false, "openai", ""],
    [false, "openai", table(ZENMUX)],
    [false, "openai", `# ${redirect}`],
    [true, "openai", redirect],
    [true, "openai", `\ufeffnote = "${LONG}"\n${redirect}`],
    [true, "openai", `[profiles.a]\n${redirect}`],
    [true, "openai", "", redirect],
    [false, "openai", "", selected],
    [true, "openai", "not = toml ="],
    [true, "openai", "", "not = toml ="],
    [true, "mine", table(ZENMUX)],
    [true, "mine", table("http://127.0.0.1:3456")],
    [false, "mine", xai + table(ZENMUX, "", "b")],
    [false, "mine", 'model_providers = { mine.base_url = "https://x.ai" }'],
    [false, "mine", '[model_providers.mine]\nname = "OpenAI"'],
    [false, "mine", "", xai],
    [false, "mine", xai, '[model_providers.mine]\nenv_key = "OTHER"'],
    [true, "mine", xai, table(ZENMUX)],
    [true, "mine", ""],
    [false, "ollama", ""],
    [true, undefined, ""],
    [false, null, ""],
    [false, null, 'model = "a"', 'model = "b"'],
    [true, null, selected],
    [true, null, table(ZENMUX)],
    [true, null, "", selected],
  ];
  for (const [isWatched, model_provider, toml, profile = ""] of cases) {
    await using box = new Sandbox({ a: quota(using(0.92, 0)) });
    // Codex ignores this variable.
    box.env.OPENAI_BASE_URL = ZENMUX;
    writeFiles(box, { "config.toml": toml, "work.config.toml": profile });
    const session = {
      originator: "tui",
      base_instructions: LONG,
      model_provider,
    };
    const prompt = promptIn(box, model_provider === null ? null : session);
    const { turn_id: _, ...start } = {
      ...prompt,
      hook_event_name: "SessionStart",
    };
    const answers = [
      await hook(box, "", { ...start, session_id: "two" }),
      await hook(box, "--agent codex", prompt),
    ];
    const about = JSON.stringify([model_provider, toml.slice(-99), profile]);
    assertEquals(answers.map(Boolean), [isWatched, isWatched], about);
  }
});

Deno.test("Codex's key is found in each place where Codex looks for it", async () => {
  const variable = 'env_key = "KEY"';
  const token = (key) => `experimental_bearer_token = "${key}"`;
  const login = "requires_openai_auth = true";
  const cases = [
    ["subscription", table(ZENMUX, variable)],
    ["subscription", table(ZENMUX, `${variable}\n${token(PAYG)}`)],
    ["unknown", table(ZENMUX, 'env_key = "UNSET"')],
    ["pay_as_you_go", table(ZENMUX, token(PAYG))],
    ["subscription", table(ZENMUX, `${token(SUBS)}\n${login}`)],
    ["pay_as_you_go", table(ZENMUX, login)],
    ["unknown", table(ZENMUX)],
    ["unknown", table("https://gw.invalid", token(SUBS))],
    ["unknown", table(ZENMUX, token(SUBS)), table(ZENMUX, token(PAYG))],
    ["pay_as_you_go", `openai_base_url = "${ZENMUX}"`, "", "openai"],
  ];
  for (const [billing, toml, profile = "", model_provider = "mine"] of cases) {
    await using box = new Sandbox();
    box.env.KEY = SUBS;
    writeFiles(box, {
      "config.toml": toml,
      "work.config.toml": profile,
      "auth.json": JSON.stringify({ OPENAI_API_KEY: PAYG }),
    });
    const fields = promptIn(box, { model_provider });
    const env = (name) => box.env[name];
    assertEquals(CODEX.billingOf({ fields, env }), billing, toml + profile);
  }
});

Deno.test("a Codex that pays as it goes is not paused for the plan, and its key is not kept", async () => {
  await using box = nearlySpent();
  const token = `experimental_bearer_token = "${PAYG}"`;
  writeFiles(box, { "config.toml": table(ZENMUX, token) });
  const prompt = promptIn(box, { source: "exec", model_provider: "mine" });
  await hook(box, "--pause-at 95", prompt);
  assertEquals(minutes(box), 0);
  assert(!JSON.stringify(box.storage).includes("AGENT"));
});

Deno.test("nobody has typed the prompt of codex exec, nor of its review", async () => {
  const cases = [
    [{ originator: "codex_exec", source: "exec" }, 60],
    [{ originator: "codex_exec", base_instructions: LONG }, 60],
    [{ originator: "codex_exec", source: { subagent: "review" } }, 60],
    [{ originator: "codex_sdk_ts", source: "exec" }, 60],
    [null, 60],
    [{ originator: "codex-tui", source: { subagent: "review" } }, 0],
  ];
  for (const [index, [session, end]] of cases.entries()) {
    await using box = nearlySpent();
    writeFiles(box, { "config.toml": `openai_base_url = "${ZENMUX}"` });
    await hook(box, "--pause-at 95", promptIn(box, session));
    assertEquals(minutes(box), end, `Case ${index}`);
  }
});

Deno.test("doctor gives the position of a mistake in config.toml, and none of its text", async () => {
  await using box = new Sandbox({ a: {} });
  box.putOnPath();
  await box.run("setup codex");
  writeFiles(box, { "config.toml": `model = "a"\ntoken = ${PAYG}\n` });
  const { stdout } = await box.run("doctor --json");
  assertMatch(stdout, /config.toml is not valid TOML at line 2, column \d+/);
  assert(!stdout.includes("AGENT"));
});
