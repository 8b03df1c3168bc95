/** The cache of `line`, with real processes and Deno's real Web Storage. */
import { DatabaseSync } from "node:sqlite";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { eventually, IS_WINDOWS } from "../support/checks.ts";
import { success } from "../support/fake_zenmux.ts";
import { keyOf, Sandbox } from "../support/sandbox.ts";
import { inTurn, never, quota, using } from "../support/scenes.ts";

const RIGHT = /^a 5h 7% ↻2h1[23]m · 7d 7%\n$/;
const twenty = (run) => Array.from({ length: 20 }, run);

Deno.test("twenty runs on an empty cache make at most 3 requests, and all print the reading", async () => {
  await using box = new Sandbox({ a: {} });
  const runs = await Promise.all(
    twenty(() => box.spawn("line --timeout 60s --max-age 5m")),
  );
  for (const { stdout } of runs) {
    assertMatch(stdout, /^a 5h 7% ↻2h1\dm · 7d 7%\n$/);
  }
  assert(
    box.server.requests.length <= 3,
    `${box.server.requests.length} requests`,
  );
});

Deno.test("of twenty runs on an expired cache, at most 3 ask, and the rest print the last reading", async () => {
  const slow = Promise.withResolvers();
  const late = () => slow.promise.then(() => success(using(0.2, 0)));
  await using box = new Sandbox({ a: quota(inTurn(using(0.1, 0), late)) });
  await box.spawn("line");
  const lines = [];
  const runs = twenty(async () =>
    lines.push((await box.spawn("line --max-age 0 --timeout 90s")).stdout)
  );
  const asking = () => box.server.requests.length - 1;
  await eventually(() => lines.length + asking() === 20);
  slow.resolve();
  await Promise.all(runs);
  assert(asking() >= 1 && asking() <= 3, `${asking()} requests`);
  assertEquals(lines.map((line) => line.match(/\d+%/)[0]), [
    ...Array(20 - asking()).fill("10%"),
    ...Array(asking()).fill("20%"),
  ]);
});

Deno.test("after the run that asks is killed, another takes over long before its timeout", async () => {
  await using box = new Sandbox({ a: quota(inTurn(never, using(0.2, 0))) });
  const doomed = box.start("line --timeout 1h");
  await eventually(() => box.server.requests.length === 1);
  doomed.kill("SIGKILL");
  await doomed.output();
  assertMatch((await box.spawn("line --timeout 60s")).stdout, /^a 5h 20%/);
});

Deno.test("a run that is stopped during its request first stores the reading", {
  ignore: IS_WINDOWS,
}, async () => {
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) {
    const slow = Promise.withResolvers();
    await using box = new Sandbox({
      a: quota(inTurn(() => slow.promise, never)),
    });
    const cancelled = box.start("line --timeout 60s");
    await eventually(() => box.server.requests.length === 1);
    await Promise.all([cancelled.stdout.cancel(), cancelled.stderr.cancel()]);
    cancelled.kill(signal);
    slow.resolve(success(using(0.2, 0)));
    assertEquals((await cancelled.status).code, 0);
    assertMatch((await box.spawn("line")).stdout, /^a 5h 20%/);
    assertEquals(box.server.requests.length, 1);
  }
});

Deno.test("the timeout ends the wait for all accounts", async () => {
  await using box = new Sandbox({ a: quota(never), b: quota(never) });
  assertEquals(await box.spawn("line --timeout 500ms"), {
    code: 0,
    stdout: "a: no reply | b: no reply\n",
    stderr: "",
  });
});

Deno.test("a missing permission is shown, and is not remembered", async () => {
  await using box = new Sandbox({ a: {} });
  const [net, read, env] = usualFlags(box.server.host);
  assertEquals(
    (await box.spawn("line", [read, env])).stdout,
    `a: needs ${net}\n`,
  );
  assertEquals(
    (await box.spawn("line", [net, env])).stdout,
    "zenmux-usage: needs --allow-read\n",
  );
  assertMatch((await box.spawn("line")).stdout, RIGHT);
});

Deno.test("the database holds no key, and may be locked or corrupt", async () => {
  await using box = new Sandbox({ a: {} });
  await box.spawn("line");
  const database = new DatabaseSync(box.webStorage.file);
  assertMatch(
    JSON.stringify(database.prepare("SELECT * FROM data").all()),
    /^(?!.*secret).*0\.0715/,
  );
  database.exec("BEGIN EXCLUSIVE");
  const locked = await box.spawn("line --max-age 0");
  database.close();
  Deno.writeTextFileSync(box.webStorage.file, "garbage ".repeat(999));
  for (const { code, stdout, stderr } of [locked, await box.spawn("line")]) {
    assertMatch(stdout, RIGHT);
    assertEquals([code, stderr], [0, ""]);
  }
  assertEquals(box.server.requests.length, 3);
});

Deno.test(
  "a key file that is an idle pipe costs only its own account, and only until the deadline",
  {
    ignore: IS_WINDOWS,
  },
  async () => {
    await using box = new Sandbox({ a: {} });
    box.config(`accounts:
    - {name: a, api_key_file: ~/served}
    - {name: idle, api_key_file: ~/idle}
    - {name: probed, provider: anthropic, api_key_file: ~/idle}`);
    box.putOnPath();
    await box.shell("mkfifo idle served");
    const run = async (args) =>
      (await box.shell(`echo ${keyOf("a")} > served & zenmux-usage ${args}`))
        .stdout;
    assertMatch(await run("line --account a --timeout 1h"), /^a 5h 7%[^|]*$/);
    assertMatch(await run("rate --account a"), /per Flow/);
    assertMatch(
      await run("line --timeout 3s"),
      /^a 5h 7%.* \| idle: key not sent: cannot read its api_key_file\n$/,
    );
    assertEquals(
      (await box.spawn("completions accounts")).stdout,
      "a\nidle\nprobed\n",
    );
    assertEquals(
      (await box.spawn("line --config idle --timeout 300ms")).stdout,
      "zenmux-usage: bad config\n",
    );
  },
);

Deno.test("a full storage works again once its entries have expired", async () => {
  await using box = new Sandbox({ a: {} });
  await box.spawn("line");
  const database = new DatabaseSync(box.webStorage.file);
  const expired = JSON.stringify({ until: 1, value: "x".repeat(100_000) });
  database.exec("DELETE FROM data");
  for (let i = 0; i < 110; i++) {
    database.prepare("INSERT INTO data VALUES (?, ?)")
      .run(`zenmux-usage:2:old:${i}`, expired);
  }
  database.close();
  await box.spawn("line");
  assertMatch((await box.spawn("line")).stdout, RIGHT);
  assertEquals(box.server.requests.length, 2);
});
