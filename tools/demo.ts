/** Runs the real CLI against the tests' fake servers: `./dev demo [ARGS]`. */
import { join } from "@std/path";
import { taskCommand, usualFlags } from "../lib/runtime/installation.ts";
import {
  PAY_AS_YOU_GO,
  sampleConfig,
  sampleServices,
  UNWELL,
  writeSampleLog,
} from "../tests/support/sample_world.ts";
import { GENERATION_ID } from "../tests/support/samples.ts";
import { serve } from "../tests/support/serve.ts";
import { cliCommand, denoDir, StorageOrigin } from "./deno.ts";

const HOOK_EVENT = '{"session_id": "demo", "hook_event_name": "PostToolUse"}';

async function demo(home: string): Promise<number> {
  const now = Date.now();
  await using server = serve(sampleServices(now, Date.now));
  await using storage = new StorageOrigin(denoDir());
  const folder = join(home, "zenmux-usage");
  const words = Deno.args.flatMap((arg) => arg.toLowerCase().split(/[=,]/));
  const config = sampleConfig(
    server.url,
    UNWELL.filter((name) => !words.includes(name)),
    [PAY_AS_YOU_GO],
  );
  writeSampleLog(folder, { end: now, days: 7, names: ["personal", "team"] });
  const text = JSON.stringify({
    ...JSON.parse(config),
    hook: { account: "team" },
  });
  Deno.writeTextFileSync(join(folder, "config.yaml"), text, { mode: 0o600 });

  const [name, next = "-"] = Deno.args;
  const args = name === "generation" && next.startsWith("-")
    ? Deno.args.toSpliced(1, 0, GENERATION_ID)
    : Deno.args;
  const showUnwell = taskCommand("demo", "status", "--account", "old,claude");
  console.error(
    name === "hook"
      ? `Demo: sample data, and this event on stdin: ${HOOK_EVENT}`
      : `Demo: sample data. To see a refused key and a spent one, run: ${showUnwell}`,
  );
  const mayWrite = args.includes("--log") || name === "setup";
  const grants = mayWrite ? [`--allow-write=${home}`] : [];
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      ...cliCommand([storage.flag, ...usualFlags(server.host), ...grants]),
      ...args,
    ],
    env: {
      ...name === "setup" || name === "doctor" ? agentsIn(home) : {},
      CLAUDECODE: "",
      XDG_CONFIG_HOME: home,
      XDG_STATE_HOME: home,
      ZENMUX_USAGE_BASE_URL: server.url,
    },
    cwd: Deno.env.get("INIT_CWD"),
    stdin: name === "hook" ? "piped" : "inherit",
  }).spawn();
  // A run that ends without reading, as for --help, has closed its stdin.
  if (name === "hook") {
    await new Blob([HOOK_EVENT]).stream().pipeTo(child.stdin).catch(() => {});
  }
  return (await child.status).code;
}

/** The variables that keep `setup` and `doctor` away from the real agents. */
function agentsIn(home: string): Record<string, string> {
  Deno.mkdirSync(join(home, ".claude"));
  const bin = join(home, "bin");
  Deno.mkdirSync(bin);
  // `setup` needs a command that it can name, but it never runs that.
  Deno.writeTextFileSync(join(bin, "zenmux-usage"), "");
  return {
    HOME: home,
    DENO_DIR: denoDir(),
    PATH: bin,
    CLAUDE_CONFIG_DIR: "",
    CODEX_HOME: "",
    GEMINI_CLI_HOME: "",
    PI_CODING_AGENT_DIR: "",
    OPENCODE_CONFIG_DIR: "",
  };
}

// Ctrl-C is for the CLI. This process stays, to clean up after it.
Deno.addSignalListener("SIGINT", () => {});
const home = Deno.makeTempDirSync();
Deno.exit(
  await demo(home).finally(() => Deno.removeSync(home, { recursive: true })),
);
