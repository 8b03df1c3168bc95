import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import {
  assertFits,
  assertOutput,
  eventually,
  isInstalled,
} from "./support/checks.ts";
import { unified } from "./support/fake_anthropic.ts";
import { failure } from "./support/fake_zenmux.ts";
import { NOW, Sandbox, terminal, textOf } from "./support/sandbox.ts";
import {
  inTurn,
  probing,
  quota,
  sampleSandbox,
  using,
} from "./support/scenes.ts";

const down = () => failure(503, "Down");
const secondsOf = (box) => box.requests.map(({ at }) => (at - NOW) / 1000);

/** Reads this many reports from a pipe, then closes it. */
async function piped(box, args, count) {
  const reports = [];
  const result = await box.run(`watch ${args}`, {
    stdout: (text) => reports.push(text) < count,
  });
  return { ...result, reports };
}

/** Watches on a screen for this many refreshes. `after` is called after each. */
async function onScreen(box, count, after) {
  const quit = Promise.withResolvers();
  let draw;
  let [bells, refreshes, closed] = [0, 0, false];
  const { code } = await box.run("watch --no-color", {
    ...terminal(80),
    stdout: (text) => (bells += text === "\x07", true),
    openScreen(given) {
      draw = (columns, rows) => given({ columns, rows }).join("\n");
      return Promise.resolve({
        quit: quit.promise,
        redraw() {},
        close: () => closed = true,
      });
    },
    sleep(ms) {
      after({ draw, bells });
      box.now += ms;
      return ++refreshes < count
        ? Promise.resolve()
        : (quit.resolve(), new Promise(() => {}));
    },
  });
  assertEquals([code, closed], [0, true]);
}

Deno.test("in a pipe, each refresh is a report, and a failure keeps the last reading with its age", async () => {
  await using box = new Sandbox({ a: quota(inTurn(using(0.1, 0.2), down)) });
  const { code, reports } = await piped(box, "--interval 2m", 2);
  assertEquals([code, ...reports], [
    0,
    "2026-04-22 11:52\na  OK        5h  10%  7d  20%  7d resets in 1d 0h\n\nOverall: 1 OK\n\n",
    "2026-04-22 11:54\na  UNKNOWN   5h  10%  7d  20%  Down (HTTP 503). Try again later · 7d resets in 23h 58m · 2m old\n\nOverall: 1 UNKNOWN\n\n",
  ]);
});

Deno.test("--json is a line per refresh, and --log never repeats an old reading", async () => {
  await using box = new Sandbox({ a: quota(inTurn(using(0.1, 0.2), down)) });
  const { reports } = await piped(box, "--json --log", 2);
  assertMatch(reports.join(""), /^(\{.*\}\n){2}$/);
  const brief = (line) => {
    const [{ severity, windows, age_seconds }] = JSON.parse(line).accounts;
    return [severity, windows.length, age_seconds];
  };
  assertEquals(reports.map(brief), [["ok", 2, 0], ["unknown", 2, 60]]);
  const logged = Deno.readTextFileSync(`${box.logFolder}/2026-04-22.jsonl`)
    .trim().split("\n");
  assertEquals(logged.map(brief), [["ok", 2, undefined], [
    "unknown",
    0,
    undefined,
  ]]);
});

Deno.test("a log that cannot be written is told once, and is exit 1", async () => {
  await using box = new Sandbox({ a: {} });
  box.write(".local/state/zenmux-usage", "");
  const { code, stderr } = await piped(box, "--log", 3);
  assertEquals([code, stderr.match(/Cannot write the history log/g).length], [
    1,
    1,
  ]);
});

Deno.test("it backs off when rate limited, and returns to its interval", async () => {
  const limited = (headers) => () => failure(422, "No", headers);
  await using box = new Sandbox({
    a: quota(
      inTurn(
        limited({}),
        limited({}),
        limited({ "retry-after": "200" }),
        using(0, 0),
      ),
    ),
  });
  await piped(box, "--interval 10s", 28);
  assertEquals(secondsOf(box), [0, 20, 60, 260, 270]);
});

Deno.test("a probe is repeated every 15 minutes at most, and its age is shown", async () => {
  await using box = probing({ headers: unified(NOW) });
  const { reports } = await piped(box, "", 31);
  assertEquals(secondsOf(box), [0, 900, 1800]);
  assertStringIncludes(reports[14], "5h resets in 33m · 14m old");
});

Deno.test("the bell rings once when an account gets worse or recovers, and not for a blip", async () => {
  const [calm, high, spent] = [0.1, 0.8, 1].map((used) => using(used, 0));
  const steps = [
    high,
    high,
    down,
    high,
    spent,
    spent,
    calm,
    () => failure(403, "No"),
    calm,
  ];
  await using box = new Sandbox({ a: quota(inTurn(...steps)) });
  const rung = [];
  await onScreen(box, steps.length, ({ bells }) => rung.push(bells));
  assertEquals(rung, [0, 0, 0, 0, 1, 1, 2, 3, 4]);
});

Deno.test("the screen fits any size, and its countdowns tick", async () => {
  await using box = sampleSandbox();
  await onScreen(box, 1, ({ draw }) => {
    box.now += 5000;
    const sizes = [[120, 24], [80, 24], [60, 30], [80, 10], [80, 5]];
    assertOutput(
      "watch",
      sizes.map((size) => `[${size.join(" × ")}]\n${draw(...size)}\n`).join(
        "\n",
      ),
    );
    for (let columns = 10; columns < 130; columns += 7) {
      assertFits(draw(columns, columns >> 2), columns);
      assert(draw(columns, columns >> 2).split("\n").length <= columns >> 2);
    }
  });
});

Deno.test(
  "in tmux, it follows a resize, and q and Ctrl-C restore the terminal",
  { ignore: !isInstalled("tmux") },
  async () => {
    await using box = sampleSandbox();
    const tmux = async (...args) =>
      textOf(
        await box.program("tmux", ["-u", "-S", "socket", ...args]).output(),
      ).stdout;
    const shows = (pattern) =>
      eventually(async () => pattern.test(await tmux("capture-pane", "-p")));
    const script =
      'was=$(stty -g); echo before; "$@"; echo "exit $?"; [ "$was" = "$(stty -g)" ] && echo restored; sleep 60';
    for (const key of ["q", "C-c"]) {
      try {
        await tmux(
          "new",
          "-d",
          "-x",
          "120",
          "-y",
          "30",
          "sh",
          "-c",
          script,
          "sh",
          Deno.execPath(),
          ...box.command("watch"),
        );
        await shows(/92% .* runs out/);
        await tmux("resize-window", "-x", "60");
        await shows(/92% .*s\n +runs out/);
        await tmux("send-keys", key);
        await shows(/^before\nexit 0\nrestored\n/);
        assertEquals(
          await tmux(
            "display",
            "-p",
            "#{alternate_on}#{cursor_flag}#{wrap_flag}",
          ),
          "011\n",
        );
      } finally {
        await tmux("kill-server");
        await Deno.remove(`${box.home}/socket`).catch(() => {});
      }
    }
  },
);
