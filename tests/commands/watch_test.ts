import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { dirname } from "@std/path";
import { ROOT } from "../../tools/deno.ts";
import {
  assertFits,
  assertOutput,
  DEV_ENV,
  eventually,
  isInstalled,
} from "../support/checks.ts";
import { unified } from "../support/fake_anthropic.ts";
import { failure } from "../support/fake_zenmux.ts";
import { HOUR, subscription } from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";
import {
  inTurn,
  page,
  probing,
  quota,
  sampleSandbox,
  using,
} from "../support/scenes.ts";
import { Tmux } from "../support/tmux.ts";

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

/**
 * Watches on a screen for this many refreshes. `after` is called after each.
 */
async function onScreen(box, count, after) {
  const quit = Promise.withResolvers();
  const sent = [];
  let draw;
  let [bells, refreshes, closed] = [0, 0, false];
  const { code } = await box.run("watch --no-color", {
    ...terminal(80),
    stdout: (text) => (text === "\x07" ? bells++ : sent.push(text), true),
    openScreen(given) {
      draw = (columns, rows) => given({ columns, rows }).join("\n");
      return Promise.resolve({
        quit: quit.promise,
        redraw() {},
        close: () => closed = true,
      });
    },
    sleep(ms) {
      const isAfterRefresh = (box.now - NOW) % 60_000 === 0;
      if (isAfterRefresh) after({ draw, bells, sent });
      box.now += ms;
      return !isAfterRefresh || ++refreshes < count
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
    page(403),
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
  assertEquals(rung, [0, 0, 0, 0, 0, 1, 1, 2, 3, 4]);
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

Deno.test("each event is a notification in the terminal's own form, and stays on screen", async () => {
  const text = "a,b: 5h spent, resets 12:52";
  const cases = [
    [{}, `\x1b]777;notify;zenmux-usage;${text}\x07`],
    [{ TERM_PROGRAM: "iTerm.app" }, `\x1b]9;zenmux-usage: ${text}\x07`],
    [
      { TMUX: "1" },
      `\x1bPtmux;\x1b\x1b]777;notify;zenmux-usage;${text}\x07\x1b\\`,
    ],
  ];
  for (const [env, sequence] of cases) {
    await using box = new Sandbox({
      "a;b": quota(inTurn(using(0, 0), using(1, 0))),
    });
    Object.assign(box.env, env);
    let last;
    await onScreen(
      box,
      3,
      ({ draw, sent }) => last = { screen: draw(80, 24), sent },
    );
    assertEquals(last.sent, [sequence]);
    assertStringIncludes(last.screen, "\n11:53 a;b: 5h spent, resets 12:52\n");
  }
});

Deno.test("a short screen keeps the account in the worst state", async () => {
  await using box = new Sandbox({
    a: {},
    b: {},
    c: quota(using(0.8, 0)),
    d: {},
    e: quota(using(1, 0)),
  });
  await onScreen(box, 1, ({ draw }) => {
    assertMatch(
      draw(80, 5),
      /^c +WARNING.*\ne +CRITICAL.*\nand 3 more accounts\n/,
    );
    for (const rows of [1, 2, 3, 4]) {
      assertMatch(draw(40, rows), /^e +CRITICAL/);
    }
  });
});

Deno.test("it asks at once after a suspend, a clock that moves and a reset", async () => {
  const cases = [
    [(box) => box.suspend(HOUR), 3610],
    [(box) => box.skew = -2 * HOUR, 10],
    [() => {}, 32],
  ];
  for (const [change, second] of cases) {
    await using box = new Sandbox({
      a: quota(inTurn(subscription(NOW, [0.1, 30_000]), using(1, 0))),
    });
    const reports = [];
    await box.run("watch --json --interval 1h", {
      stdout: (text) => reports.push(JSON.parse(text).accounts[0].severity) < 2,
      sleep: (ms) =>
        Promise.resolve((box.now += ms) === NOW + 10_000 && change(box)),
    });
    assertEquals([secondsOf(box), reports], [[0, second], ["ok", "critical"]]);
  }
});

const inTmux = { ignore: !isInstalled("tmux") || !isInstalled("bash") };

Deno.test(
  "in tmux, it follows a resize, and a key or any signal restores the terminal",
  inTmux,
  async () => {
    await using box = sampleSandbox();
    const script =
      `modes() { stty -a | tr ' ' '\\n' | grep -Ex -- '-?(icanon|echo|isig|iexten|icrnl|ixon|opost)'; }; was=$(modes); echo before; sh -c 'echo $$ > pid; exec "$@"' sh "$@"; echo "exit $?"; [ "$was" = "$(modes)" ] && echo restored; sleep 60`;
    for (
      const way of [
        "q",
        "C-c",
        "SIGTERM",
        "SIGHUP",
        "SIGQUIT",
        "SIGUSR2",
        "SIGALRM",
      ]
    ) {
      await using tmux = await Tmux.open(box, [
        "sh",
        "-c",
        script,
        "sh",
        Deno.execPath(),
        ...box.command("watch"),
      ]);
      await tmux.shows(/92% .* runs out/);
      await tmux.run("resize-window", "-x", "60");
      await tmux.shows(/92% .*s\n +runs out/);
      if (way.startsWith("SIG")) {
        Deno.kill(
          Number(Deno.readTextFileSync(`${box.home}/pid`)),
          way,
        );
      } else await tmux.run("send-keys", way);
      await tmux.shows(/^before\nexit 0\nrestored\n/);
      assertEquals(
        await tmux.run(
          "display",
          "-p",
          "#{alternate_on}#{cursor_flag}#{wrap_flag}",
        ),
        "011\n",
      );
    }
  },
);

Deno.test(
  "in tmux, Ctrl-Z gives the shell back, and fg the screen",
  inTmux,
  async () => {
    await using box = sampleSandbox();
    const watch = [Deno.execPath(), ...box.command("watch")].map((word) =>
      `'${word}'`
    ).join(" ");
    box.env.PATH = `${dirname(Deno.execPath())}:${box.processEnv.PATH}`;
    Object.assign(box.env, DEV_ENV);
    // The demo has a parent, which has to stop as well.
    for (const script of [`exec ${watch}`, `exec '${ROOT}/dev' demo watch`]) {
      box.write("run", script);
      await using tmux = await Tmux.open(box, [
        "env",
        "HISTFILE=",
        "bash",
        "--norc",
      ]);
      await tmux.run("send-keys", "sh run", "Enter");
      await tmux.shows(/92% .* runs out/);
      await tmux.run("send-keys", "C-z");
      await eventually(async () =>
        await tmux.run("display", "-p", "#{alternate_on}") === "0\n"
      );
      await tmux.run("send-keys", "Enter", "jobs", "Enter");
      await tmux.shows(/jobs\n.*Stopped/);
      await tmux.run("send-keys", "fg", "Enter");
      await tmux.shows(/92% .* runs out/);
      await tmux.run("send-keys", "q");
      await tmux.shows(/Stopped/);
      assertEquals(
        await tmux.run("display", "-p", "#{alternate_on}#{cursor_flag}"),
        "01\n",
      );
    }
  },
);

Deno.test('a server\'s "run: " neither stops the wrapping nor hides our advice', async () => {
  const words = `Please run: ${"a few more words ".repeat(6)}`;
  await using box = new Sandbox({ a: quota(() => failure(403, words)) });
  assertFits((await box.run("status", terminal(40))).stdout, 40);
  let report = "";
  await box.run("watch", { stdout: (text) => (report = text, false) });
  assertMatch(report, /restart this command after you change the key/);
});
