/** The five coding agents: how each is installed, set up and given a job. */
import type { Home } from "./home.ts";
import { type Package, PLATFORM } from "./install.ts";
import {
  geminiApi,
  messagesApi,
  type ModelApi,
  responsesApi,
} from "./model_apis.ts";

export interface Host {
  package: Package;
  api: ModelApi;
  /** Points the host at the scripted model, with updates and telemetry off. */
  configure(home: Home, modelUrl: string): void;
  /** The arguments that run a prompt with nobody at the terminal. */
  args: string[];
  /** Where in the home folder the hook's settings or the integration go. */
  hookFile: string;
  /** The file to copy. Without one, `hook --setup` prints the settings. */
  integration?: string;
  /** The word after `plugin` in the command that installs one. */
  pluginVerb?: string;
  canStop: boolean;
}

const KEY = "made-up-key";

const claude: Host = {
  package: {
    name: "@anthropic-ai/claude-code",
    version: "2.1.352",
    program: `@anthropic-ai/claude-code-${PLATFORM}/claude`,
  },
  api: messagesApi("Bash"),
  configure(home, modelUrl) {
    Object.assign(home.env, {
      ANTHROPIC_BASE_URL: modelUrl,
      ANTHROPIC_AUTH_TOKEN: KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
      DISABLE_AUTOUPDATER: "1",
      DISABLE_TELEMETRY: "1",
    });
  },
  args: ["--allowedTools", "Bash", "--print"],
  hookFile: ".claude/settings.json",
  pluginVerb: "install",
  canStop: true,
};

const codex: Host = {
  package: { name: "@openai/codex", version: "0.177.3", program: ".bin/codex" },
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
      ].join("\n"),
    );
  },
  // A user trusts new hooks at the terminal. The last flag is for automation.
  args: ["exec", "--skip-git-repo-check", "--dangerously-bypass-hook-trust"],
  hookFile: ".codex/hooks.json",
  pluginVerb: "add",
  canStop: false,
};

const gemini: Host = {
  package: {
    name: "@google/gemini-cli",
    version: "0.72.0",
    program: ".bin/gemini",
  },
  api: geminiApi,
  configure(home, modelUrl) {
    Object.assign(home.env, {
      GOOGLE_GEMINI_BASE_URL: modelUrl,
      GEMINI_API_KEY: KEY,
    });
    home.write(".gemini/trustedFolders.json", {
      [home.project]: "TRUST_FOLDER",
    });
    // These go in the project, which leaves the user's settings file to the hook.
    home.write("project/.gemini/settings.json", {
      general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      privacy: { usageStatisticsEnabled: false },
      telemetry: { enabled: false },
      security: { auth: { selectedType: "gemini-api-key" } },
      tools: { allowed: ["run_shell_command"] },
    });
  },
  args: ["--model", "scripted", "--prompt"],
  hookFile: ".gemini/settings.json",
  canStop: false,
};

const pi: Host = {
  package: {
    name: "@earendil-works/pi-coding-agent",
    version: "1.10.0",
    program: ".bin/pi",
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
    home.write(".pi/agent/models.json", { providers: { scripted } });
  },
  args: ["--model", "scripted/scripted", "--print"],
  hookFile: ".pi/agent/extensions/zenmux-usage.ts",
  integration: "integrations/pi.ts",
  canStop: true,
};

const opencode: Host = {
  package: {
    name: "opencode-ai",
    version: "1.19.5",
    program: `opencode-${PLATFORM}/bin/opencode`,
  },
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
      provider: { scripted },
      share: "disabled",
    });
  },
  // Without a title, it makes one more model call to get one.
  args: ["run", "--title", "Job"],
  hookFile: ".config/opencode/plugins/zenmux-usage.js",
  integration: "integrations/opencode.js",
  canStop: true,
};

export const HOSTS: Record<string, Host> = {
  claude,
  codex,
  gemini,
  pi,
  opencode,
};
