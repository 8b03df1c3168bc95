/** One agent in an empty home, with a fake ZenMux and a scripted model. */
import { dirname, join } from "@std/path";
import type {
  AgentReport,
  DoctorReport,
} from "../../lib/render/doctor_report.ts";
import { failure, fakeZenMux } from "../../tests/support/fake_zenmux.ts";
import { type Charge, ledgerOf } from "../../tests/support/ledger.ts";
import { serve, type Server } from "../../tests/support/serve.ts";
import type { Agent } from "./agents.ts";
import { Home, type Result } from "./home.ts";
import { programOf } from "./install.ts";
import { Quota, type QuotaPlan } from "./quota.ts";
import {
  type ModelCall,
  PROMPT,
  type Script,
  scriptedModel,
} from "./scripted_model.ts";
import { Terminal } from "./terminal.ts";

export const CONFIG_FILE = ".config/zenmux-usage/config.yaml";

const MANAGEMENT_KEY = "sk-mgmt-made-up";

/** The `hook` section of our config. */
export interface HookOptions {
  pause_at?: number;
  stop_at?: number;
  max_wait?: string;
}

interface Options {
  agent: Agent;
  /** The path of the installed `zenmux-usage`. */
  command: string;
  plan: QuotaPlan;
  script: Script;
}

export class Fixture implements AsyncDisposable {
  readonly home: Home = new Home();
  readonly calls: ModelCall[] = [];
  /** The times of the model calls that are not the job's own. */
  readonly sideCalls: number[] = [];
  readonly agent: Agent;
  readonly program: string;
  readonly command: string;
  readonly quota: Quota;
  /** How the agent's last run without a terminal ended. */
  result?: Result;
  terminal?: Terminal;
  /** What ZenMux has charged. A scenario may add to it. */
  readonly charges: Charge[];
  /** Whether each request for the spending fails. */
  isSpendingDown = false;
  readonly #server: Server;

  constructor(
    readonly name: string,
    { agent, command, plan, script }: Options,
  ) {
    this.agent = agent;
    const quota = this.quota = new Quota(plan);
    this.program = programOf(agent.package);
    this.command = command;
    this.charges = [[Date.now(), plan.chargedUsd ?? 0]];
    const { calls, sideCalls } = this;
    const model = scriptedModel({
      api: agent.api,
      script,
      quota,
      calls,
      sideCalls,
    });
    const zenmux = fakeZenMux({
      [MANAGEMENT_KEY]: {
        "subscription/detail": () => quota.read(),
        ledger: ledgerOf(this.charges),
      },
    });
    this.#server = serve((request) => {
      if (request.method === "POST") return model(request);
      const isDown = this.isSpendingDown && request.url.includes("/cost?");
      return isDown ? failure(503, "Down") : zenmux(request);
    });
    agent.configure(this.home, this.#server.url);
    this.writeConfig();
  }

  /** Where the scripted model and the fake ZenMux listen. */
  get url(): string {
    return this.#server.url;
  }

  /** Sets the agent up as a user would. The command is not on its PATH. */
  async installHook(options: HookOptions = {}): Promise<void> {
    const flags = Object.entries({ pause_at: "off", ...options }).flatMap((
      [field, value],
    ) => [`--${field.replace("_", "-")}`, `${value}`]);
    await this.home.output([this.command, "setup", this.name, ...flags]);
    // The scenarios count only the readings that the agent causes.
    this.quota.readings = 0;
  }

  /** The report of `doctor` on this agent, and the incidents that it lists. */
  async doctor(): Promise<AgentReport & Pick<DoctorReport, "incidents">> {
    const { stdout } = await this.home.run([this.command, "doctor", "--json"]);
    const { agents, incidents }: DoctorReport = JSON.parse(stdout);
    return { ...agents.find(({ name }) => name === this.name)!, incidents };
  }

  putOnPath(): void {
    this.home.env.PATH += `:${dirname(this.command)}`;
  }

  /** Gives a copy of the marketplace and its plugin. */
  copyPlugin(): string {
    for (const folder of [".claude-plugin", "plugin"]) {
      this.home.copy(folder, join("market", folder));
    }
    return join(this.home.path, "market");
  }

  async installPlugin(options: HookOptions): Promise<void> {
    await this.plugin("marketplace", "add", this.copyPlugin());
    await this.plugin(this.agent.pluginVerb!, "zenmux-quota@zenmux-usage");
    this.putOnPath();
    this.writeConfig(options);
  }

  /** Runs the agent's `plugin` command. Throws if it fails. */
  async plugin(...args: string[]): Promise<void> {
    await this.home.output([this.program, "plugin", ...args]);
  }

  async runJob(args: string[] = this.agent.args): Promise<void> {
    this.result = await this.home.run([this.program, ...args, PROMPT]);
  }

  /** Starts the agent at a terminal, and types the job's prompt. */
  async typeJob(flags: string[] = []): Promise<Terminal> {
    const { args, ready } = this.agent.interactive!;
    const terminal = this.terminal = new Terminal(this.home);
    await terminal.start(["env", this.program, ...args, ...flags]);
    if (this.agent.startQuestion) {
      await terminal.shows(this.agent.startQuestion);
      await terminal.press("Enter");
    }
    await terminal.shows(ready);
    await terminal.type(PROMPT);
    return terminal;
  }

  writeConfig(hook: HookOptions = {}, budget?: { day: number }): void {
    const base_url = this.#server.url;
    this.home.write(CONFIG_FILE, {
      accounts: [{ name: "work", api_key: MANAGEMENT_KEY, base_url, budget }],
      ...Object.keys(hook).length > 0 && { hook },
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.terminal?.[Symbol.asyncDispose]();
    const { stopServiceArgs } = this.agent;
    if (stopServiceArgs) {
      await this.home.run([this.program, ...stopServiceArgs]);
    }
    await this.#server[Symbol.asyncDispose]();
    this.home[Symbol.dispose]();
  }
}
