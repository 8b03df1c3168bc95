import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { load } from "../../lib/cli/command.ts";
import { COMMANDS } from "../../lib/commands/table.ts";
import { parseDuration } from "../../lib/time.ts";
import { assertFits, assertRefused, seeded } from "../support/checks.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a mistake is exit 2 with the fix, before any request", async () => {
  const cases = {
    "blance": /Did you mean "balance"/,
    "stauts": /Did you mean "status"/,
    "stats leaderbord": /Did you mean "stats leaderboard"/,
    "leaderboard": /Did you mean "stats leaderboard"/,
    "stats": /needs one of: timeseries, /,
    "xyzzy": /Unknown command "xyzzy".*See zenmux-usage --help/,
    "work": /Unknown command "work". For an account, write --account work/,
    "status work": /write --account work. See zenmux-usage status --help/,
    "login": /Keys go in the config file.*config\.yaml/,
    "--jsno": /Did you mean --json/,
    "cost --mnth 2026-01": /Did you mean --month/,
    "--constructor": /Unknown flag --constructor/,
    "--__proto__.x=1": /Unknown flag/,
    "-x": /Unknown flag -x/,
    "balance --csv": /--csv does not apply to balance/,
    "balance extra": /Unexpected argument "extra"/,
    "--account": /--account needs a value/,
    "--timeout -5s": /--timeout needs a value/,
    "--timeout soon": /Write it like 500ms/,
    "--timeout 0": /at least 1ms/,
    "--timeout 99d": /at most 24d/,
    "cost --json --csv": /either --json or --csv/,
    "cost --by colour": /Use one of: time, day, week/,
    "status --json --format prometheus": /either --json or --format/,
    "watch --interval 9s": /at least 10s/,
    "check --max 0": /above 0, up to 100/,
    "check --max 101": /a percentage up to 100/,
    "check --max $50": /a percentage up to 100/,
    "check --max 0.8": /looks like a ratio. Write 80, or 0.8%/,
    "check --min-balance 5%": /one amount for each currency/,
    "check --min-balance 1.000": /ambiguous.*Write 1000 or 1.00/,
    "check --min-balance 1,5": /one amount for each currency/,
    "check --max-wait 1h": /needs --wait/,
    "line --max-age old": /Write it like/,
    "history --since later": /Give a span/,
    "completions": /Name bash, zsh or fish/,
    "generation": /x-generation-id header, or its generationId/,
  };
  await using box = new Sandbox({ a: {} });
  for (const [args, message] of Object.entries(cases)) {
    assertRefused(await box.run(args), 2, message);
  }
  assertRefused(await box.spawn("--jsno"), 2, /Did you mean --json/);
  assertEquals(box.requests, []);
});

Deno.test("a key in the wrong place is neither echoed nor sent", async () => {
  await using box = new Sandbox({ a: {} });
  const key = "sk-mgmt-SECRET";
  for (
    const args of [
      key,
      `--apikey=${key}`,
      `--account ${key}`,
      `--config ${key}`,
      `rate ${key}`,
      `cost --key-id ${key}`,
      `generation ${key}`,
      `stats model ${key}`,
    ]
  ) {
    const { stdout, stderr } = await box.run(args);
    assertMatch(stdout + stderr, /^zenmux-usage: (?!.*SECRET).*\n$/);
  }
  assertEquals(box.requests, []);
});

Deno.test("flags may come before the command, or with =", async () => {
  await using box = new Sandbox({ a: {}, b: {} });
  assertEquals(
    await box.run("--account=b --no-color balance"),
    await box.run("balance --account b"),
  );
  assertEquals(box.requests.length, 2);
});

Deno.test("every command has help that fits, even with a broken config", async () => {
  await using box = new Sandbox();
  box.config("[");
  for (const command of await Promise.all(COMMANDS.map(load))) {
    const { code, stdout } = await box.run(`${command.name} --help`);
    assertEquals(code, 0);
    assertFits(stdout, 80);
    assertStringIncludes(
      stdout,
      `Examples:\n  zenmux-usage${command.name && " "}${command.name}`,
    );
    for (const flag of Object.keys(command.flags)) {
      assertStringIncludes(stdout, `  --${flag}`);
    }
    assertEquals((await box.run(`help ${command.name}`)).stdout, stdout);
  }
  assertStringIncludes((await box.run("stats -h")).stdout, "stats trending");
});

Deno.test("no example in the help is a mistake", async () => {
  await using box = new Sandbox({ work: {} });
  box.now = Date.parse("2026-05-01");
  for (const { name, examples } of await Promise.all(COMMANDS.map(load))) {
    for (const example of examples) {
      const { code, stderr } = await box.run(
        `${name} ${example.split(/&&|[>|]/)[0]}`,
        { stdout: () => false },
      );
      assert(code !== 2, stderr);
    }
  }
});

Deno.test("durations", () => {
  const good = {
    "500ms": 500,
    "2s": 2000,
    "1m30s": 90_000,
    "10": 10_000,
    "1.5": 1500,
    "1H 30m": 5_400_000,
    "7d": 604_800_000,
    "7 days": 604_800_000,
    "１ hour 30 min": 5_400_000,
  };
  for (const [text, ms] of Object.entries(good)) {
    assertEquals(parseDuration(text), ms);
  }
  for (
    const text of [
      "",
      "s",
      "-1s",
      "1m30",
      "1x",
      "1.2.3",
      "1e3",
      "9".repeat(400),
    ]
  ) {
    assertEquals(parseDuration(text), null);
  }
});

Deno.test("property: a duration is the sum of its parts, and junk spoils it", () => {
  const random = seeded(3);
  for (let round = 0; round < 500; round++) {
    const [h, m, s, ms] = [24, 60, 60, 1000].map(random.int);
    const text = `${h}h${m}m${s}s${ms}ms`;
    assertEquals(parseDuration(text), ((h * 60 + m) * 60 + s) * 1000 + ms);
    const at = random.int(text.length + 1);
    assertEquals(
      parseDuration(
        text.slice(0, at) + random.text("x-,:/", 2) + text.slice(at),
      ),
      null,
    );
  }
});

Deno.test("the other ways to say a thing give the same result", async () => {
  await using box = new Sandbox({
    Work: {},
    b: {},
    "b,c": {},
    Twin: {},
    twin: {},
  });
  await box.run("status --log");
  const pairs = [
    ["version", "--version"],
    ["-v", "--version"],
    ["rate --account work,B", "rate --account Work --account b"],
    [
      "history --account WORK,twin --csv",
      "history --account Work --account twin --csv",
    ],
    ...["", "status", "check", "plan", "accounts", "history", "alerts --test"]
      .map((name) => [`${name} --format json`, `${name} --json`]),
    ...["cost", "history", "stats apps"].map((
      name,
    ) => [`${name} --format csv --csv`, `${name} --csv`]),
  ];
  for (const [other, usual] of pairs) {
    const result = await box.run(other);
    assertEquals([result, result.code], [await box.run(usual), 0]);
  }
  assertEquals((await box.run("rate --account b,c")).stdout.match(/━ .* ━/g), [
    "━ b,c ━",
  ]);
  assertRefused(await box.run("--account TWIN"), 2, /Unknown account "TWIN"/);
  assertRefused(
    await box.run("rate --format csv"),
    2,
    /Use one of: text, json/,
  );
  assertRefused(
    await box.run("cost --json --format csv"),
    2,
    /either --json or --format/,
  );
});

Deno.test("the first help groups the commands, and says where keys come from", async () => {
  await using box = new Sandbox();
  const { stdout } = await box.run("--help");
  assertMatch(
    stdout,
    /config\.yaml[^]*ZENMUX_MANAGEMENT_API_KEY[^]*\nQuota:\n +\(no command\) +Show [^]*\n +status [^]*\n +stats COMMAND +timeseries, /,
  );
});

Deno.test("a command's help has its own flags first, apart from the shared ones", async () => {
  await using box = new Sandbox();
  async function ownFlags(command) {
    const { stdout } = await box.run(`${command} --help`);
    const [own, shared] = stdout.split("\nShared flags:\n");
    assertMatch(shared, /^ +--account [^]*--help/m);
    return own.match(/(?<=^ {2}--)[\w-]+/gm);
  }
  assertEquals(await ownFlags("watch"), ["interval", "log", "no-log"]);
  assertEquals(await ownFlags("line"), ["format", "template", "max-age"]);
  assertEquals(await ownFlags("balance"), null);
});
