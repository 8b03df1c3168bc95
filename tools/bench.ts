/**
 * Measures whole processes in turn, and prints medians and ratios:
 * `./dev bench`.
 */
import { fakeZenMux } from "../tests/support/fake_zenmux.ts";
import { KEYS, prepareRuns, type Run } from "./bench/runs.ts";
import { ROUND_TRIP_MS, slowServer } from "./bench/slow_server.ts";
import { MAP_FLAGS, ROOT } from "./deno.ts";
import { output, task } from "./task.ts";

const ROUNDS = 41;
const LONG_RUN_EVERY = 5;

interface Sample {
  ms: number;
  mb: number;
}

/**
 * A run, the figure that is judged, its limit, and the run that it is a
 * multiple of.
 */
const TARGETS: [string, keyof Sample, number, string?][] = [
  ["snapshot, 1 account", "ms", 0.62, "npm peer"],
  ["snapshot, 1 account", "ms", 1.25, "one-line fetch"],
  ["line, cached", "ms", 0.85, "npm peer, cached"],
  ["hook, far from limit", "ms", 1.1, "hook, cached"],
  ["snapshot, 5 accounts", "ms", 0.6, "curl, 5 accounts"],
  ["snapshot, 5, --parallel", "ms", 0.3, "curl, 5 accounts"],
  ["snapshot, 50 accounts", "ms", 10, "snapshot, 5 accounts"],
  ["snapshot, 50 accounts", "mb", 1.5, "one-line fetch"],
  ["history, 365 days", "ms", 3000],
  ["history, 365 days", "mb", 200],
  ["history, 365 days", "ms", 4, "history, 91 days"],
];

async function measure(folder: string): Promise<Map<string, Sample[]>> {
  const accounts = Object.fromEntries(KEYS.map((key) => [key, {}]));
  await using server = await slowServer(fakeZenMux(accounts), folder);
  const runs = await prepareRuns({ folder, ...server });
  const env = {
    PATH: Deno.env.get("PATH")!,
    HOME: folder,
    TMPDIR: folder,
    DENO_DIR: `${folder}/cache`,
    DENO_NO_UPDATE_CHECK: "1",
    DENO_CERT: server.authority,
    NODE_EXTRA_CA_CERTS: server.authority,
    ZENMUX_USAGE_BASE_URL: `https://${server.host}`,
  };

  async function once(
    name: string,
    run: Run,
    isWarm: boolean,
  ): Promise<Sample> {
    const [program, ...args] = run.before ?? [];
    if (program) await output(program, { args, clearEnv: true, env });
    const before = server.count();
    const start = performance.now();
    const child = new Deno.Command("time", {
      args: ["-f", "%M", "-o", `${folder}/peak`, ...run.command],
      cwd: folder,
      clearEnv: true,
      env: { NO_COLOR: "1", ...env, ...run.env },
      stdin: run.stdin ? "piped" : "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    if (run.stdin) await new Blob([run.stdin]).stream().pipeTo(child.stdin);
    const { success, stdout, stderr } = await child.output();
    const ms = performance.now() - start;
    const text = new TextDecoder().decode(stdout);
    const errors = new TextDecoder().decode(stderr);
    const isWarmRight = !isWarm ||
      !errors && server.count() - before === run.requests;
    if (!success || !text.includes(run.prints) || !isWarmRight) {
      throw new Error(
        `"${name}" did not do its work. It printed: ${text}${errors}`,
      );
    }
    return {
      ms,
      mb: Number(Deno.readTextFileSync(`${folder}/peak`)) * 1024 / 1e6,
    };
  }

  const samples = new Map(
    Object.keys(runs).map((name) => [name, [] as Sample[]]),
  );
  // The first two rounds fill Deno's caches and the status lines', and are
  // dropped.
  for (let round = -2; round < ROUNDS; round++) {
    for (const [name, run] of Object.entries(runs)) {
      if (run.isLong && round % LONG_RUN_EVERY !== 0) continue;
      const sample = await once(name, run, round >= 0);
      if (round >= 0) samples.get(name)!.push(sample);
    }
  }
  return samples;
}

function report(samples: Map<string, Sample[]>): void {
  const median = (name: string, figure: keyof Sample) => {
    const values = samples.get(name)!.map((sample) => sample[figure]);
    return values.sort((a, b) => a - b)[values.length >> 1]!;
  };
  for (const name of samples.keys()) {
    const ms = median(name, "ms").toFixed(0).padStart(6);
    const mb = median(name, "mb").toFixed(0).padStart(6);
    console.log(`${name.padEnd(24)}${ms} ms${mb} MB`);
  }
  console.log();
  for (const [name, figure, limit, base] of TARGETS) {
    const value = median(name, figure) / (base ? median(base, figure) : 1);
    const result = base
      ? `${value.toFixed(2)} × ${base}${figure === "mb" ? " in memory" : ""}`
      : `${value.toFixed(0)} ${figure === "mb" ? "MB" : "ms"}`;
    console.log(
      `${
        value <= limit ? "met   " : "MISSED"
      } ${name}: ${result} (at most ${limit})`,
    );
  }
}

await task(async () => {
  const tools = "curl jq node npm openssl time";
  await output("sh", { args: ["-c", `which ${tools}`] }).catch(() => {
    throw new Error(
      `The benchmark needs these programs, with GNU's time: ${tools}`,
    );
  });
  const source = MAP_FLAGS.some((flag) => flag.includes("no-jsr"))
    ? "the npm adapters, which load more slowly than the real @std"
    : "@std";
  console.log(
    `Deno ${Deno.version.deno}, a ${ROUND_TRIP_MS} ms round trip, ${source}\n`,
  );

  const folder = Deno.makeTempDirSync();
  report(
    await measure(folder).finally(() =>
      Deno.removeSync(folder, { recursive: true })
    ),
  );
  const flags = [
    ...MAP_FLAGS,
    "-RWNE",
    "--allow-run",
    "--v8-flags=--expose-gc",
  ];
  const args = ["run", ...flags, "tools/bench/watch_memory.ts"];
  console.log(
    `\n${(await output(Deno.execPath(), { args, cwd: ROOT })).trim()}`,
  );
});
