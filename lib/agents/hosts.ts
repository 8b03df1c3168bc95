/** All that differs between the coding agents that run the hook. */
import type { Env } from "../config/paths.ts";
import { UsageError } from "../errors.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { providerOfHost, PROVIDERS } from "../providers/table.ts";
import { SECOND } from "../time.ts";

export interface Host {
  /** The events before work starts. At these, the hook can only tell. */
  beforeWork: string[];
  /** The event between tool calls and the next model call, at which it can pause. */
  afterTools: string;
  /** Whether `continue: false` stops the agent cleanly at that event. */
  canStop: boolean;
  /** A field of the input that tells it from another host with the same event. */
  marker?: string;
  /** Whether it shows the hook's stderr to the user, at every call. */
  showsStderr?: boolean;
  /** Its settings for hooks. A host without them uses a file in `integrations/`. */
  settings?: {
    where: string;
    timeoutUnitMs: number;
    hasStatusMessage: boolean;
  };
}

export const HOSTS = {
  claude: {
    beforeWork: ["SessionStart", "UserPromptSubmit"],
    afterTools: "PostToolBatch",
    canStop: true,
    settings: {
      where: "~/.claude/settings.json",
      timeoutUnitMs: SECOND,
      hasStatusMessage: true,
    },
  },
  codex: {
    beforeWork: ["SessionStart", "UserPromptSubmit"],
    afterTools: "PostToolUse",
    canStop: false,
    marker: "turn_id",
    settings: {
      where: "~/.codex/hooks.json, then start codex and trust the new hooks",
      timeoutUnitMs: SECOND,
      hasStatusMessage: true,
    },
  },
  gemini: {
    beforeWork: ["SessionStart", "BeforeAgent"],
    afterTools: "AfterTool",
    canStop: false,
    marker: "timestamp",
    showsStderr: true,
    settings: {
      where: "~/.gemini/settings.json",
      timeoutUnitMs: 1,
      hasStatusMessage: false,
    },
  },
  pi: {
    beforeWork: ["before_agent_start"],
    afterTools: "turn_end",
    canStop: true,
  },
  opencode: {
    beforeWork: ["chat.message"],
    afterTools: "tool.execute.after",
    canStop: true,
  },
} satisfies Record<string, Host>;

/** One call of the hook. Nothing else of its input is kept. */
export interface HookCall {
  host: Host;
  conversation: string;
  event: string;
  /** Whether Claude Code may have sent it. It can also send Codex's events. */
  mayBeClaude: boolean;
  isAfterTools: boolean;
  isSubtask: boolean;
  /** Whether the model has just lost what it was told. */
  isCompacted: boolean;
}

/** The rest of the input is private, and even a parser's message would quote it. */
export function parseCall(input: string): HookCall {
  let fields: Record<string, unknown> = {};
  try {
    fields = Object(JSON.parse(input));
  } catch { /* It is refused below. */ }
  const { session_id: conversation, agent_id, source } = fields;
  if (typeof conversation !== "string" || !conversation) {
    throw new UsageError(
      "stdin is not a hook's JSON with a session_id",
      "To see the settings, run: zenmux-usage hook --setup claude",
    );
  }
  const event = String(fields.hook_event_name);
  const all: Host[] = Object.values(HOSTS);
  const eventsOf = (host: Host) => [...host.beforeWork, host.afterTools];
  const hosts = all.filter((host) => eventsOf(host).includes(event));
  const marked = hosts.find(({ marker }) => marker && marker in fields);
  const host = marked ?? hosts[0];
  if (!host) {
    const known = [...new Set(all.flatMap(eventsOf))].join(", ");
    const advice = `Use it for ${known}`;
    throw new UsageError("This is not an event that it answers", advice);
  }
  return {
    host,
    conversation,
    event,
    mayBeClaude: !marked &&
      hosts.some((one) => one === HOSTS.claude || one === HOSTS.codex),
    isAfterTools: event === host.afterTools,
    isSubtask: Boolean(agent_id),
    isCompacted: source === "compact",
  };
}

/** Whether the environment shows for certain that the agent spends no ZenMux subscription. */
export function spendsOtherQuota(call: HookCall, env: Env): boolean {
  if (!call.mayBeClaude || !env("CLAUDECODE")) return false;
  const cloud = ["BEDROCK", "VERTEX", "FOUNDRY"]
    .find((name) =>
      /^(1|true|yes|on)$/i.test(env(`CLAUDE_CODE_USE_${name}`) ?? "")
    );
  // Another base URL may be a gateway or a local router, which may lead to ZenMux.
  if (cloud) return !env(`ANTHROPIC_${cloud}_BASE_URL`);
  const url = URL.parse(
    env("ANTHROPIC_BASE_URL") ?? PROVIDERS.anthropic.origin,
  );
  const provider = url && providerOfHost(url);
  const key = env("ANTHROPIC_AUTH_TOKEN") ?? env("ANTHROPIC_API_KEY") ?? "";
  return provider === "zenmux"
    ? Boolean(kindOf(key).isPayAsYouGo)
    : Boolean(provider);
}
