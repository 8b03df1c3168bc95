/** One host in an empty home, with our command, a fake ZenMux and a scripted model. */
import { join } from "@std/path";
import { shellWord } from "../../lib/plain_text.ts";
import { fakeZenMux, success } from "../../tests/support/fake_zenmux.ts";
import { HOUR, subscription } from "../../tests/support/samples.ts";
import { serve, type Server } from "../../tests/support/serve.ts";
import { cliCommand, denoDir, StorageOrigin } from "../deno.ts";
import { usualFlags } from "../task.ts";
import { Home, type Result } from "./home.ts";
import { type Host, HOSTS } from "./hosts.ts";
import { programOf } from "./install.ts";
import { type ModelCall, scriptedModel } from "./scripted_model.ts";

const MANAGEMENT_KEY = "sk-mgmt-made-up";
const DENO_DIR = denoDir();

/** The 5-hour window, as ZenMux first reports it. */
export interface Quota {
  percent: number;
  resetsInMs: number;
}

/** The `hook` section of our config. */
export interface HookOptions {
  pause_at?: number;
  stop_at?: number;
}

export class Fixture implements AsyncDisposable {
  readonly home: Home = new Home();
  readonly calls: ModelCall[] = [];
  readonly host: Host;
  readonly zenmux: Server;
  /** When the window resets. The first request to ZenMux sets it. */
  resetsAt?: number;
  /** How the host's job ended. */
  result?: Result;
  readonly #model: Server;
  readonly #storage = new StorageOrigin(DENO_DIR);

  constructor(readonly name: string, quota: Quota) {
    this.host = HOSTS[name]!;
    this.#model = serve(scriptedModel(this.host.api, this.calls));
    this.zenmux = serve(fakeZenMux({
      [MANAGEMENT_KEY]: { "subscription/detail": () => this.#report(quota) },
    }));
    this.host.configure(this.home, this.#model.url);
    this.#writeCommand();
    this.#writeConfig();
  }

  /** Sets the hook up as a user would: with `--setup`, or with the file to copy. */
  async installHook(options: HookOptions = {}): Promise<void> {
    const { integration, hookFile } = this.host;
    if (integration) {
      this.home.copy(integration, hookFile);
      this.#writeConfig(options);
      return;
    }
    const flags = Object.entries(options).flatMap((
      [field, value],
    ) => [`--${field.replace("_", "-")}`, `${value}`]);
    const setup = ["zenmux-usage", "hook", "--setup", this.name, ...flags];
    this.home.write(hookFile, await this.home.output(setup));
  }

  /** Gives every event the first one's timeout, as settings for release 0.2 have. */
  shortenTimeouts(): void {
    const { hookFile } = this.host;
    const text = Deno.readTextFileSync(join(this.home.path, hookFile));
    const timeouts = /"timeout": \d+/g;
    this.home.write(hookFile, text.replace(timeouts, text.match(timeouts)![0]));
  }

  /** Gives a copy of the plugin. A host would copy all of the checkout, with `.dev/`. */
  copyPlugin(): string {
    for (const folder of [".claude-plugin", ".codex-plugin", "skills"]) {
      this.home.copy(folder, join("plugin", folder));
    }
    return join(this.home.path, "plugin");
  }

  async installPlugin(options: HookOptions): Promise<void> {
    await this.plugin("marketplace", "add", this.copyPlugin());
    await this.plugin(this.host.pluginVerb!, "zenmux-quota@zenmux-usage");
    this.#writeConfig(options);
  }

  /** Runs the host's `plugin` command. Throws if it fails. */
  async plugin(...args: string[]): Promise<void> {
    await this.home.output([programOf(this.host.package), "plugin", ...args]);
  }

  async runJob(): Promise<void> {
    const { package: pinned, args } = this.host;
    this.result = await this.home.run([
      programOf(pinned),
      ...args,
      "Do the job.",
    ]);
  }

  #report({ percent, resetsInMs }: Quota): Response {
    const now = Date.now();
    const leftMs = (this.resetsAt ??= now + resetsInMs) - now;
    return success(
      subscription(
        now,
        leftMs > 0 ? [percent / 100, leftMs] : [0, leftMs + 5 * HOUR],
      ),
    );
  }

  /** Puts this checkout's command on the PATH, with the usual permissions. */
  #writeCommand(): void {
    const words = [
      `DENO_DIR=${DENO_DIR}`,
      "DENO_NO_UPDATE_CHECK=1",
      `ZENMUX_USAGE_BASE_URL=${this.zenmux.url}`,
      Deno.execPath(),
      ...cliCommand([this.#storage.flag, ...usualFlags(this.zenmux.host)]),
    ].map(shellWord);
    const script = `#!/bin/sh\nexec env ${words.join(" ")} "$@"\n`;
    this.home.write("bin/zenmux-usage", script, 0o700);
  }

  #writeConfig(hook: HookOptions = {}): void {
    this.home.write(".config/zenmux-usage/config.yaml", {
      accounts: [{ name: "work", api_key: MANAGEMENT_KEY }],
      ...Object.keys(hook).length > 0 && { hook },
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const resource of [this.#model, this.zenmux, this.#storage]) {
      await resource[Symbol.asyncDispose]();
    }
    this.home[Symbol.dispose]();
  }
}
