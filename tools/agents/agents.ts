/** The five coding agents: how each is installed, set up and given a job. */
import type { Home } from "./home.ts";
import { type Package, PLATFORM } from "./install.ts";
import {
  geminiApi,
  messagesApi,
  type ModelApi,
  responsesApi,
  type ToolCall,
} from "./model_apis.ts";

export interface Agent {
  /** The word for it in `setup`, if that is not its key in `AGENTS`. */
  setupName?: string;
  package: Package;
  /** A release that is about six months older, and how it differs. */
  older?:
    & { package: Partial<Package> & { version: string } }
    & Partial<Omit<Agent, "older" | "package">>;
  api: ModelApi;
  /** Points the agent at the scripted model, with updates and telemetry off. */
  configure(home: Home, modelUrl: string): void;
  /** The arguments that run a prompt with nobody at the terminal. */
  args: string[];
  /** The same, for a prompt that goes on with the last conversation. */
  continueArgs: string[];
  /** How it is started at a terminal, and what it shows when it is ready. */
  interactive?: { args: string[]; ready: RegExp; interruptKeys: string[] };
  /** A question at its start, which Enter answers. */
  startQuestion?: RegExp;
  /** What its terminal shows during a pause. */
  pauseSign?: RegExp;
  /** A tool call that fails, or that the usual tool event does not follow. */
  failingTool: ToolCall;
  /** Like `args`, but with a provider that is clearly not ZenMux. */
  otherProviderArgs?: string[];
  /** Where in the home folder the hook's settings or the integration go. */
  hookFile: string;
  /** The word after `plugin` in the command that installs one. */
  pluginVerb?: string;
  canStop: boolean;
  /** The arguments that end its background service, if it has one. */
  stopServiceArgs?: string[];
  /** Whether its turn lasts through a refusal, even without a terminal. */
  resumesByItself: boolean;
  /** It is set if a refused job does not even go on at a terminal. */
  neverResumes?: true;
  /** It is set if the model gets the hook's text only with a prompt. */
  hearsOnlyAtPrompts?: true;
}

export const KEY = "sk-subs-made-up";

const claude: Agent = {
  package: {
    name: "@anthropic-ai/claude-code",
    version: "2.1.352",
    program: `@anthropic-ai/claude-code-${PLATFORM}/claude`,
  },
  older: {
    package: { version: "2.1.112", program: ".bin/claude" },
    startQuestion: /Unknown hook event "PostToolBatch"[^]*❯ 1\. Continue/,
  },
  api: messagesApi("Bash"),
  configure(home, modelUrl) {
    Object.assign(home.env, {
      ANTHROPIC_BASE_URL: modelUrl,
      ANTHROPIC_AUTH_TOKEN: KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
      DISABLE_AUTOUPDATER: "1",
      DISABLE_TELEMETRY: "1",
      CLAUDE_CODE_ENABLE_PROMPT_SUGGESTION: "false",
    });
    home.write(".claude.json", {
      hasCompletedOnboarding: true,
      projects: { [home.project]: { hasTrustDialogAccepted: true } },
    });
  },
  args: ["--allowedTools", "Bash", "--print"],
  continueArgs: ["--allowedTools", "Bash", "--continue", "--print"],
  interactive: {
    args: ["--allowedTools", "Bash", "--permission-mode", "default"],
    ready: /❯/,
    interruptKeys: ["Escape"],
  },
  pauseSign: /paused until \d/,
  failingTool: "exit 3",
  hookFile: ".claude/settings.json",
  pluginVerb: "install",
  canStop: true,
  resumesByItself: false,
};

/** A user trusts new hooks at the terminal. This flag is for automation. */
const TRUST_HOOKS = "--dangerously-bypass-hook-trust";
const CODEX_EXEC = ["exec", "--skip-git-repo-check", TRUST_HOOKS];

const codex: Agent = {
  package: { name: "@openai/codex", version: "0.177.3", program: ".bin/codex" },
  // It has no PreModelRequest, so only a tool that has ended can be waited for.
  older: {
    package: { version: "0.141.0" },
    failingTool: "exit 3",
    resumesByItself: false,
    neverResumes: true,
  },
  api: responsesApi,
  configure(home, modelUrl) {
    home.env.SCRIPTED_KEY = KEY;
    home.write(
      ".codex/config.toml",
      [
        'model = "scripted"',
        'model_provider = "scripted"',
        "check_for_update_on_startup = false",
        "analytics.enabled = false",
        "feedback.enabled = false",
        "[model_providers.scripted]",
        'name = "Scripted"',
        `base_url = "${modelUrl}/v1"`,
        'env_key = "SCRIPTED_KEY"',
        'wire_api = "responses"',
        `[projects."${home.project}"]`,
        'trust_level = "trusted"',
      ].join("\n"),
    );
  },
  args: CODEX_EXEC,
  continueArgs: [...CODEX_EXEC, "resume", "--last"],
  interactive: { args: [TRUST_HOOKS], ready: /›/, interruptKeys: ["Escape"] },
  pauseSign: /waiting if it is low/,
  // No tool event fires for a command that is still running.
  failingTool: {
    name: "exec_command",
    input: { cmd: "sleep 60", login: false, yield_time_ms: 500 },
  },
  hookFile: ".codex/hooks.json",
  pluginVerb: "add",
  canStop: false,
  resumesByItself: true,
};

const gemini: Agent = {
  package: {
    name: "@google/gemini-cli",
    version: "0.72.0",
    program: ".bin/gemini",
  },
  older: { package: { version: "0.47.0" } },
  api: geminiApi,
  configure(home, modelUrl) {
    Object.assign(home.env, {
      GOOGLE_GEMINI_BASE_URL: modelUrl,
      GEMINI_API_KEY: KEY,
    });
    home.write(".gemini/trustedFolders.json", {
      [home.project]: "TRUST_FOLDER",
    });
    // These go in the project, which leaves the user's settings file to the
    // hook.
    home.write("project/.gemini/settings.json", {
      general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      privacy: { usageStatisticsEnabled: false },
      telemetry: { enabled: false },
      security: { auth: { selectedType: "gemini-api-key" } },
      tools: { allowed: ["run_shell_command"] },
    });
  },
  args: ["--model", "scripted", "--prompt"],
  continueArgs: ["--model", "scripted", "--resume", "latest", "--prompt"],
  failingTool: { name: "read_file", input: { file_path: "/absent" } },
  hookFile: ".gemini/settings.json",
  canStop: true,
  resumesByItself: false,
};

const pi: Agent = {
  package: {
    name: "@earendil-works/pi-coding-agent",
    version: "1.10.0",
    program: ".bin/pi",
  },
  // An extension cannot add to its conversation at the end of a turn.
  older: {
    package: { version: "0.79.9" },
    resumesByItself: false,
    neverResumes: true,
    hearsOnlyAtPrompts: true,
  },
  api: messagesApi("bash"),
  configure(home, modelUrl) {
    Object.assign(home.env, {
      PI_OFFLINE: "1",
      PI_SKIP_VERSION_CHECK: "1",
      PI_TELEMETRY: "0",
    });
    const scripted = {
      baseUrl: modelUrl,
      api: "anthropic-messages",
      apiKey: KEY,
      models: [{ id: "scripted" }],
    };
    const providers = { scripted, ollama: scripted };
    home.write(".pi/agent/models.json", { providers });
  },
  args: ["--model", "scripted/scripted", "--print"],
  continueArgs: ["--model", "scripted/scripted", "--continue", "--print"],
  interactive: {
    args: ["--model", "scripted/scripted"],
    ready: /scripted/,
    interruptKeys: ["Escape"],
  },
  pauseSign: /is pausing the agent[^]*paused until \d/,
  failingTool: "exit 3",
  otherProviderArgs: ["--model", "ollama/scripted", "--print"],
  hookFile: ".pi/agent/extensions/zenmux-usage.ts",
  canStop: true,
  resumesByItself: true,
};

const opencode: Agent = {
  package: {
    name: "opencode-ai",
    version: "1.19.5",
    program: `opencode-${PLATFORM}/bin/opencode`,
  },
  older: { package: { version: "1.17.11" } },
  api: messagesApi("bash"),
  configure(home, modelUrl) {
    Object.assign(home.env, {
      OPENCODE_DISABLE_AUTOUPDATE: "1",
      OPENCODE_DISABLE_DEFAULT_PLUGINS: "1",
      OPENCODE_DISABLE_LSP_DOWNLOAD: "1",
      OPENCODE_DISABLE_MODELS_FETCH: "1",
      // It waits for its own packages from npm before it loads any plugin.
      npm_config_offline: "true",
    });
    const scripted = {
      npm: "@ai-sdk/anthropic",
      options: { baseURL: `${modelUrl}/v1`, apiKey: KEY },
      models: { scripted: {} },
    };
    home.write(".config/opencode/opencode.json", {
      model: "scripted/scripted",
      provider: { scripted, ollama: scripted },
      share: "disabled",
    });
  },
  // Without a title, it makes one more model call to get one.
  args: ["run", "--title", "Job"],
  continueArgs: ["run", "--continue"],
  interactive: {
    args: [],
    ready: /Ask anything/,
    interruptKeys: ["Escape", "Escape"],
  },
  pauseSign: /is pausing the agent/,
  failingTool: { name: "read", input: { filePath: "absent" } },
  otherProviderArgs: ["run", "--title", "Job", "--model", "ollama/scripted"],
  hookFile: ".config/opencode/plugins/zenmux-usage.js",
  canStop: true,
  resumesByItself: false,
};

const opencode2: Agent = {
  ...opencode,
  setupName: "opencode",
  package: {
    name: "@opencode/cli",
    version: "2.2.5",
    program: `@opencode/cli-${PLATFORM}/bin/opencode`,
  },
  older: undefined,
  api: messagesApi("shell"),
  interactive: { ...opencode.interactive!, ready: /Build · scripted/ },
  failingTool: { name: "read", input: { path: "absent" } },
  stopServiceArgs: ["service", "stop"],
  resumesByItself: true,
};

export const AGENTS: Record<string, Agent> = {
  claude,
  codex,
  gemini,
  pi,
  opencode,
  opencode2,
};

/** The agent as it is in this version. */
export function releaseOf(name: string, version: string): Agent {
  const agent = AGENTS[name]!;
  const older = version === agent.older?.package.version ? agent.older : null;
  const pinned = { ...agent.package, ...older?.package, version };
  return { ...agent, ...older, package: pinned };
}
