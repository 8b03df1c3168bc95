/** Runs the real CLI against the tests' fake servers: `./dev demo [ARGS]`. */
import {
  sampleConfig,
  sampleServices,
  writeSampleLog,
} from "../tests/support/sample_world.ts";
import { serve } from "../tests/support/serve.ts";
import { cliCommand, permissions } from "./deno.ts";

async function demo(home: string): Promise<number> {
  const now = Date.now();
  await using server = serve(sampleServices(now, Date.now));
  const folder = `${home}/zenmux-usage`;
  writeSampleLog(folder, { end: now, days: 7, names: ["personal", "team"] });
  Deno.writeTextFileSync(`${folder}/config.yaml`, sampleConfig(server.url), {
    mode: 0o600,
  });

  console.error("Demo: this is sample data, from a fake server on loopback.");
  const mayLog = Deno.args.includes("--log") ? [`--allow-write=${folder}`] : [];
  const { code } = await new Deno.Command(Deno.execPath(), {
    args: [
      ...cliCommand([...permissions(server.host), ...mayLog]),
      ...Deno.args,
    ],
    env: {
      XDG_CONFIG_HOME: home,
      XDG_STATE_HOME: home,
      ZENMUX_USAGE_BASE_URL: server.url,
    },
  }).spawn().status;
  return code;
}

// Ctrl-C is for the CLI. This process stays, to clean up after it.
Deno.addSignalListener("SIGINT", () => {});
const home = Deno.makeTempDirSync();
Deno.exit(
  await demo(home).finally(() => Deno.removeSync(home, { recursive: true })),
);
