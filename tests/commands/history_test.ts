import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { ROOT } from "../../tools/deno.ts";
import {
  assertFits,
  assertOutput,
  assertRefused,
  IS_WINDOWS,
} from "../support/checks.ts";
import { failure } from "../support/fake_zenmux.ts";
import { writeSampleLog } from "../support/sample_world.ts";
import { DAY, MINUTE } from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";
import { inTurn, quota, sampleSandbox, using } from "../support/scenes.ts";

const LOG = ".local/state/zenmux-usage";

function logText(folder) {
  return [...Deno.readDirSync(folder)].map(({ name }) =>
    Deno.readTextFileSync(`${folder}/${name}`)
  ).join("");
}

Deno.test("--log appends the JSON document as one private line, without a key", async () => {
  await using box = sampleSandbox();
  const { stdout } = await box.run("status --json --log");
  const path = `${box.logFolder}/2026-04-22.jsonl`;
  assertEquals(
    Deno.readTextFileSync(path),
    JSON.stringify({ v: 1, ...JSON.parse(stdout) }) + "\n",
  );
  assert(!logText(box.logFolder).includes("sk-"));
  if (IS_WINDOWS) return;
  assertEquals(
    [box.logFolder, path].map((one) => Deno.statSync(one).mode & 0o777),
    [0o700, 0o600],
  );
});

Deno.test("log: true logs under XDG_STATE_HOME, unless --no-log", async () => {
  await using box = new Sandbox({ a: {} }, "log: true");
  box.env.XDG_STATE_HOME = `${box.home}/state`;
  for (const args of ["status", "status --no-log", "", "check"]) {
    assertEquals((await box.run(args)).code, 0);
  }
  assertEquals(logText(`${box.home}/state/zenmux-usage`).split("\n").length, 2);
});

Deno.test("when it cannot log, the report is printed, one line says why, and the exit is 1", async () => {
  await using box = new Sandbox({ a: {} });
  const denied = await box.spawn("status --log");
  const flag = `--allow-write=${box.logFolder}`;
  assertStringIncludes(
    denied.stderr,
    `Add ${IS_WINDOWS ? `"${flag}"` : flag} `,
  );
  box.write(LOG, "A file in the folder's place");
  for (
    const { code, stdout, stderr } of [denied, await box.run("status --log")]
  ) {
    assertMatch(stderr, /^zenmux-usage: Cannot write the history log: .*\n$/);
    assertMatch(stdout, /Overall: 1 OK/);
    assertEquals(code, 1);
  }
});

Deno.test("twenty runs at once, each allowed that folder alone, lose nothing", async () => {
  await using box = new Sandbox({ a: {}, b: {} });
  const grants = [
    ...usualFlags(box.server.host),
    `--allow-write=${box.logFolder}`,
  ];
  // While so many processes start, a slow machine answers after more than the
  // usual 10 seconds.
  const args = "status --log --timeout 10m";
  const runs = await Promise.all(
    Array.from({ length: 20 }, () => box.spawn(args, grants)),
  );
  assertEquals(runs.filter(({ code, stderr }) => code !== 0 || stderr), []);
  const lines = logText(box.logFolder).trimEnd().split("\n");
  assertEquals(
    lines.map((line) => JSON.parse(line).accounts.length),
    Array(20).fill(2),
  );
  const { stdout } = await box.spawn("history --json", [
    "--allow-read",
    "--allow-env",
  ]);
  assertEquals(JSON.parse(stdout).accounts.map(({ records }) => records), [
    20,
    20,
  ]);
});

Deno.test("a locked log is given up, and is written again once it is free", async () => {
  await using box = new Sandbox({ a: {} });
  const path = box.write(`${LOG}/2026-04-22.jsonl`, "");
  {
    using file = Deno.openSync(path, { write: true });
    file.lockSync(true);
    const { code, stdout, stderr } = await box.run("status --log");
    assertMatch(stderr, /^zenmux-usage: .*jsonl: Another .* locked .*\n$/);
    assertMatch(stdout, /^a +OK/);
    assertEquals(code, 1);
  }
  assertEquals((await box.run("status --log")).code, 0);
  assertEquals(logText(box.logFolder).split("\n").length, 2);
});

Deno.test("a day of the log that is no regular file is refused by its name", {
  ignore: IS_WINDOWS,
}, async () => {
  for (const make of ["mkfifo", "mkdir", "ln -s /dev/zero"]) {
    await using box = new Sandbox({ a: {} });
    await box.shell(`mkdir -p ${LOG}; ${make} ${LOG}/2026-04-22.jsonl`);
    const message = /2026-04-22.jsonl: It is not a regular file. Move or/;
    for (const args of ["history", "history --csv", "history --account a"]) {
      assertRefused(await box.run(args), 1, message);
    }
    const { code, stderr } = await box.run("status --log");
    assertMatch(stderr, message);
    assertEquals(code, 1);
  }
});

Deno.test("only an incomplete or foreign line is skipped", async () => {
  await using box = new Sandbox({ a: {} });
  await box.run("status --log");
  const whole = logText(box.logFolder);
  const damage = [
    "null\n",
    whole.replace('"v":1', '"v":2'),
    whole.replace("0.0715", '"x"'),
    whole.replace('"a"', '"\ufffd"'),
    whole.slice(0, 90),
  ];
  box.write(`${LOG}/2026-04-22.jsonl`, whole + damage.join(""));
  await box.run("status --log");
  const { code, stdout, stderr } = await box.run("history --json");
  assertMatch(
    stderr,
    /^zenmux-usage: warning: Skipping line 2 and 4 more of .*2026-04-22.jsonl.*\n$/,
  );
  assertEquals([code, JSON.parse(stdout).accounts[0].records], [0, 2]);
});

Deno.test("history shows sparklines with gaps, peaks and last states", async () => {
  await using box = new Sandbox();
  writeSampleLog(box.logFolder, { end: NOW, days: 9, names: ["calm", "忙"] });
  const { stdout } = await box.run("history");
  assertOutput("history", stdout);
  assertFits(stdout, 80);
});

Deno.test("a version 1 log opens whole, as JSON and CSV", async () => {
  await using box = new Sandbox();
  box.write(
    `${LOG}/2026-04-22.jsonl`,
    Deno.readFileSync(`${ROOT}/testdata/log_v1.jsonl`),
  );
  const json = await box.run("history --since 15m --json");
  assertOutput("history_json", json.stdout + json.stderr);
  assertOutput(
    "history_csv",
    (await box.run("history --since 2026-04-22 --csv")).stdout,
  );
});

Deno.test("history opens only the days asked for, and shows only the accounts", async () => {
  await using box = new Sandbox({ a: {}, b: {} });
  assertMatch(
    (await box.run("history")).stdout,
    /Nothing was logged.*status --log/,
  );
  box.write(`${LOG}/2026-04-20.jsonl`, "torn");
  await box.run("status --log");
  box.now += DAY / 2;
  await box.run("status --log");
  const { stdout, stderr } = await box.run(
    "history --since 1h --account b --json",
  );
  assertEquals([
    JSON.parse(stdout).accounts.map(({ name, records }) => [name, records]),
    stderr,
  ], [[["b", 1]], ""]);
  assertRefused(
    await box.run("history --since 1d --account c"),
    2,
    /Use one of: a, b/,
  );
  assertMatch((await box.run("history --since 3d")).stderr, /2026-04-20.jsonl/);
});

Deno.test("history counts the failed readings, and gives the last error", async () => {
  const replies = inTurn(
    () => failure(500, "First"),
    () => failure(503, "Second"),
    using(0.1, 0),
  );
  await using box = new Sandbox({ a: quota(replies) });
  for (let run = 0; run < 3; run++, box.now += MINUTE) {
    await box.run("status --log");
  }
  assertMatch(
    (await box.run("history")).stdout,
    /2 readings failed. The last, 2026-04-22 11:53: Second \(HTTP 503\)/,
  );
  const [{ failed, last_error }] =
    JSON.parse((await box.run("history --json")).stdout).accounts;
  assertEquals([failed, last_error.kind, last_error.at], [
    2,
    "server",
    "2026-04-22T11:53:00.000Z",
  ]);
});

Deno.test("only an enormous line is skipped, in a heap far smaller than it", async () => {
  await using box = new Sandbox({ a: {} });
  box.now = Date.now();
  await box.run("status --log");
  const [{ name }] = Deno.readDirSync(box.logFolder);
  const path = `${box.logFolder}/${name}`;
  Deno.truncateSync(path, 300e6);
  await box.run("status --log");
  const { stdout, stderr } = await box.spawn("history --json", [
    "-RE",
    "--v8-flags=--max-old-space-size=96",
  ]);
  assertMatch(stderr, /Skipping line 2 of .* too long/);
  assertEquals(JSON.parse(stdout).accounts[0].records, 2);
});

Deno.test("the chart fills the terminal, and its axis shows when a mark was read", async () => {
  const cases = [
    ["7d", "2026-04-20T00:00Z", "Apr 20"],
    ["6h", "2026-04-22T09:00Z", "09:00"],
    ["2h", "2026-04-22T10:40Z", "10:40"],
  ];
  for (const [since, time, label] of cases) {
    await using box = new Sandbox({ a: quota(using(0.5, 0.5)) });
    box.now = Date.parse(time);
    await box.run("status --log");
    box.now = NOW;
    const args = `history --no-color --since ${since}`;
    const { stdout } = await box.run(args, terminal(120));
    const [, marks, axis] = stdout.match(/^( +7d .*)\n(.*)/m);
    assertEquals(axis.indexOf(`|${label}`), marks.indexOf("▅"), stdout);
    assertFits(stdout, 120);
    if (since === "7d") assert(marks.length > 110, marks);
  }
});
