/** Other providers, other ways to start an agent, and our earlier settings. */
import { assert, assertEquals } from "@std/assert";
import { extname, join } from "node:path";
import { ROOT } from "../deno.ts";
import { KEY } from "./agents.ts";
import {
  assertFinished,
  assertPaused,
  assertPausedAfter,
  FILLING,
  LOW,
  OVER,
  PAUSE,
  type Scenario,
} from "./scenario.ts";

export const ENVIRONMENTS: Scenario[] = [
  onOpenAI("is not paused on OpenAI's own plan", []),
  onOpenAI("is not paused on OpenAI's own plan, without a transcript", [
    "--ephemeral",
  ]),
  {
    title: "waits before the first call of a review",
    quota: { percent: 100, resetsInMs: 12_000 },
    script: () => ({ main: [], subtask: [] }),
    agents: ["codex"],
    async run(fixture) {
      const { home, agent, program } = fixture;
      await fixture.installHook(PAUSE);
      await home.output(["git", "init"]);
      await home.run([program, ...agent.args, "review", "--uncommitted"]);
      assertPausedAfter(fixture, 0);
    },
  },
  {
    title: "is paused in GitHub Actions, where it hides its server",
    quota: FILLING,
    agents: ["gemini"],
    async run(fixture) {
      Object.assign(fixture.home.env, { GITHUB_SHA: "0", GITHUB_ENV: "env" });
      await fixture.installHook(PAUSE);
      await fixture.runJob();
      assertPaused(fixture);
    },
  },
  {
    title: "passes on the kind of its key, and never the key",
    isBasic: true,
    quota: LOW,
    agents: ["pi", "opencode", "opencode2"],
    async run(fixture) {
      const { name, home, agent } = fixture;
      // A key counts only at ZenMux's own host, so we look at the hook's input.
      home.write(
        "bin/zenmux-usage",
        "#!/bin/sh\n(cat; echo) >> ~/inputs",
        0o700,
      );
      home.env.PATH += `:${home.path}/bin`;
      home.copy(
        `integrations/${name}${extname(agent.hookFile)}`,
        agent.hookFile,
      );
      await fixture.runJob();
      const text = Deno.readTextFileSync(`${home.path}/inputs`);
      const prefixes = text.trim().split("\n")
        .map((line) => JSON.parse(line).key_prefix);
      assertEquals(new Set(prefixes), new Set(["sk-subs-"]));
      assert(!text.includes(KEY), "The hook got the key");
    },
  },
  {
    title: "is paused with the settings or the file of release 0.6",
    isBasic: true,
    quota: FILLING,
    agents: ["claude", "codex", "gemini", "pi", "opencode"],
    async run(fixture) {
      const { name, home, agent: { hookFile } } = fixture;
      const file = join(ROOT, "testdata/agents_0.6", name + extname(hookFile));
      const text = Deno.readTextFileSync(file)
        .replaceAll("/home/me/.deno/bin/zenmux-usage", fixture.command);
      home.write(hookFile, text);
      fixture.writeConfig(PAUSE);
      await fixture.runJob();
      assertPaused(fixture);
    },
  },
];

function onOpenAI(title: string, flags: string[]): Scenario {
  return {
    title,
    isBasic: true,
    quota: OVER,
    agents: ["codex"],
    async run(fixture) {
      const { home, agent, url } = fixture;
      const quiet = "analytics.enabled = false";
      home.write(".codex/config.toml", `model = "scripted"\n${quiet}`);
      await fixture.installHook(PAUSE);
      home.env.CODEX_API_KEY = KEY;
      // The hook does not see this URL, so it takes the model for OpenAI's.
      await fixture.runJob([
        ...agent.args,
        ...flags,
        ...["-c", `openai_base_url="${url}/v1"`],
        ...["-c", "features.enable_request_compression=false"],
      ]);
      assertFinished(fixture);
      assertEquals(fixture.quota.readings, 0, "The hook read ZenMux");
      assert((await fixture.doctor()).last_call, "The hook never ran");
    },
  };
}
