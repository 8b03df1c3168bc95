/** What must hold in the hosts, judged by what the model receives. */
import { assert, assertEquals } from "@std/assert";
import { HOUR } from "../../tests/support/samples.ts";
import type { Fixture, Quota } from "./fixture.ts";
import { type Host, HOSTS } from "./hosts.ts";
import { LAST_WORDS, type ModelCall, TOOL_OUTPUTS } from "./scripted_model.ts";

export interface Scenario {
  title: string;
  quota: Quota;
  /** By default it applies to every host. */
  appliesTo?(host: Host): boolean;
  /** Whether to print the transcript when it passes, and not only when it fails. */
  showsTranscript?: boolean;
  run(fixture: Fixture): Promise<void>;
}

const LOW: Quota = { percent: 7, resetsInMs: HOUR };
const HIGH: Quota = { percent: 92, resetsInMs: HOUR };
const OVER: Quota = { percent: 96, resetsInMs: HOUR };
/** A host takes up to 2 s from its first hook to the pause, which leaves about 8. */
const OVER_BRIEFLY: Quota = { percent: 96, resetsInMs: 10_000 };

const QUOTA_WORDS = "LLM quota at";
const SKILL_NAME = "zenmux-quota:zenmux-quota";
const PAUSE_WORDS = "paused the agent at";

export const SCENARIOS: Scenario[] = [{
  title: "is untouched when all is well",
  quota: LOW,
  async run(fixture) {
    await fixture.installHook({ pause_at: 95 });
    await fixture.runJob();
    assertFinished(fixture);
    assert(fixture.zenmux.requests.length > 0, "The hook never read ZenMux");
    assertEquals(countPerCall(fixture.calls, QUOTA_WORDS), [0, 0, 0]);
  },
}, {
  title: "is told once",
  quota: HIGH,
  async run(fixture) {
    await fixture.installHook();
    await fixture.runJob();
    assertToldOnce(fixture);
  },
}, {
  title: "is paused, and finishes the job after the reset",
  quota: OVER_BRIEFLY,
  showsTranscript: true,
  async run(fixture) {
    await fixture.installHook({ pause_at: 95 });
    await fixture.runJob();
    assertPaused(fixture);
  },
}, {
  title: "goes on without pausing after its timeout has ended a pause",
  quota: OVER,
  appliesTo: (host) => !host.integration,
  async run(fixture) {
    await fixture.installHook({ pause_at: 95 });
    fixture.shortenTimeouts();
    await fixture.runJob();
    assertFinished(fixture);
    assertEquals(countPerCall(fixture.calls, "was interrupted"), [0, 0, 1]);
  },
}, {
  title: "is stopped",
  quota: OVER,
  appliesTo: (host) => host.canStop,
  async run(fixture) {
    await fixture.installHook({ stop_at: 95 });
    await fixture.runJob();
    assertFirstCallHas(fixture, "5h at 96%");
    assertEquals(fixture.calls.length, 1, "The agent went on");
    assert(fixture.result!.code <= 1, "The host crashed or did not end");
  },
}, {
  title: "cannot be stopped, so --stop-at leaves the job intact",
  quota: OVER,
  appliesTo: (host) => !host.canStop,
  async run(fixture) {
    await fixture.installHook({ stop_at: 95 });
    await fixture.runJob();
    assertFinished(fixture);
    assertFirstCallHas(fixture, "5h at 96%");
  },
}, {
  title: "is paused by the plugin",
  quota: OVER_BRIEFLY,
  appliesTo: (host) => host.pluginVerb !== undefined,
  async run(fixture) {
    await fixture.installPlugin({ pause_at: 95 });
    await fixture.runJob();
    assertFirstCallHas(fixture, SKILL_NAME);
    assertPaused(fixture);
  },
}, {
  title: "finds the plugin valid",
  quota: LOW,
  appliesTo: (host) => host === HOSTS.claude,
  async run(fixture) {
    const folder = `${fixture.copyPlugin()}/.claude-plugin`;
    await fixture.plugin("validate", `${folder}/marketplace.json`);
    await fixture.plugin("validate", `${folder}/plugin.json`);
  },
}, {
  title: "is told once with the settings of release 0.2",
  quota: HIGH,
  appliesTo: (host) => host === HOSTS.claude,
  async run(fixture) {
    const command = "zenmux-usage hook || true";
    const entry = [{ hooks: [{ type: "command", command, timeout: 5 }] }];
    fixture.home.write(fixture.host.hookFile, {
      hooks: {
        SessionStart: entry,
        UserPromptSubmit: entry,
        PostToolBatch: entry,
      },
    });
    await fixture.runJob();
    assertToldOnce(fixture);
  },
}];

/** How often each call holds these words. A call repeats all that came before it. */
function countPerCall(calls: ModelCall[], words: string): number[] {
  return calls.map(({ texts }) => texts.join("\n").split(words).length - 1);
}

function assertFirstCallHas({ calls }: Fixture, words: string): void {
  assert(
    countPerCall(calls, words)[0],
    `The first model call lacks "${words}"`,
  );
}

function assertFinished({ calls, result }: Fixture): void {
  assertEquals(result!.code, 0, "The host failed");
  assertEquals(
    calls.length,
    TOOL_OUTPUTS.length + 1,
    "The number of model calls is wrong",
  );
  TOOL_OUTPUTS.forEach((output, step) =>
    assert(
      countPerCall(calls, output).slice(step + 1).every(Boolean),
      `The model did not get the tool output "${output}"`,
    )
  );
  assert(
    result!.stdout.includes(LAST_WORDS),
    "The host did not print the last reply",
  );
}

function assertToldOnce(fixture: Fixture): void {
  assertFinished(fixture);
  assertEquals(countPerCall(fixture.calls, QUOTA_WORDS), [1, 1, 1]);
  assertEquals(countPerCall(fixture.calls, "5h at 92%"), [1, 1, 1]);
}

function assertPaused(fixture: Fixture): void {
  assertFinished(fixture);
  const { calls, resetsAt } = fixture;
  assert(resetsAt, "The hook never read ZenMux");
  assertEquals(
    calls.map(({ at }) => at < resetsAt),
    [true, false, false],
    "Exactly one model call, the prompt's, must come before the reset",
  );
  assertEquals(countPerCall(calls, PAUSE_WORDS), [0, 1, 1]);
}
