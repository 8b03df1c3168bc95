import { assert, assertEquals, assertMatch } from "@std/assert";
import { eventually } from "../support/checks.ts";
import { unified } from "../support/fake_anthropic.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import {
  balance,
  DAY,
  HOUR,
  MINUTE,
  subscription,
} from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import {
  inTurn,
  offline,
  page,
  probing,
  quota,
  using,
} from "../support/scenes.ts";

/**
 * A window this much used, with so little of it to go that the pace is no news.
 */
const late = (short, long = 0.1) =>
  subscription(NOW, [short, 10 * MINUTE], [long, 10 * MINUTE]);
const refused = () => failure(403, "No");

async function alerts(box, args = "", changes = {}) {
  const { code, stdout, stderr } = await box.run(
    `alerts --json ${args}`,
    changes,
  );
  assertEquals([code, stderr], [0, ""]);
  return stdout.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/** Runs it once for each reply, `step` apart, and gives each run's events. */
async function story(
  replies,
  { args = "", step = MINUTE, path = "subscription/detail" } = {},
) {
  await using box = new Sandbox({ a: { [path]: inTurn(...replies) } });
  const told = [];
  for (const _ of replies) {
    told.push(
      (await alerts(box, args)).map(({ event }) => event).join() || "-",
    );
    box.now += step;
  }
  return told.join(" ");
}

Deno.test("each event is told once, and a blip or a hovering figure not twice", async () => {
  const racing = (used) => subscription(NOW, [used, 4 * HOUR]);
  const cases = [
    [
      [0.1, 0.8, 0.9, 1, 1, 0.1, 0.1].map((used) => late(used)),
      "- warning - critical - recovered -",
    ],
    [
      [0.71, 0.69, 0.71, 0.66, 0.72, 0.6, 0.72].map((used) => late(used)),
      "warning - - - - recovered warning",
    ],
    [
      [late(1), late(0.99), late(1), late(0, 0.9), late(0)],
      "critical - - recovered recovered",
    ],
    [[late(0.8), offline, page(403), late(0.8)], "warning - - -"],
    [[0.4, 0.5, 0.6, 0.8, 0.6].map(racing), "- runs_out - warning recovered"],
    [[0.8, 0.6].map(racing), "warning recovered"],
    [
      [refused, refused, late(0.1), refused, late(1), refused, late(1)],
      "unreadable - recovered unreadable critical unreadable critical",
    ],
    [[late(0.71), subscription(NOW, [0.68, HOUR])], "warning recovered"],
    [[null, null], "- -"],
  ];
  for (const [replies, expected] of cases) {
    assertEquals(await story(replies), expected);
  }

  const outage = [
    offline,
    offline,
    late(0),
    offline,
    offline,
    offline,
    offline,
    offline,
    refused,
    late(0),
  ];
  assertEquals(
    await story(outage, { step: 5 * MINUTE }),
    "- - - - - - unreadable - unreadable recovered",
  );
  assertEquals(
    await story(Array(5).fill(late(0.8)), { args: "--repeat 2m" }),
    "warning - warning - warning",
  );
  const credit = [6, 4.9, 5.1, 4, 20, 1].map((usd) => balance(usd, 0));
  assertEquals(
    await story([...credit, refused], {
      args: "--min-balance 5",
      path: "payg/balance",
    }),
    "- low_balance - - recovered low_balance unreadable",
  );
});

Deno.test("a run that does not ask for the balance says nothing about it", async () => {
  await using box = new Sandbox({
    a: { "payg/balance": inTurn(refused, balance(20, 0)) },
  });
  const messages = [];
  for (const args of ["--min-balance 5", "", "--min-balance 5"]) {
    messages.push((await box.run(`alerts ${args}`)).stdout);
    box.now += MINUTE;
  }
  assertMatch(messages[0], /^a: the balance cannot be read/);
  assertEquals(messages.slice(1), [
    "",
    "a: OK again; the balance can be read again\n",
  ]);
});

Deno.test("a message stands alone", async () => {
  const cases = [
    [
      quota(subscription(NOW, [0.92, 72 * MINUTE])),
      "a: 5h at 92%, runs out ≈ 12:11, resets 13:04",
    ],
    [quota(using(0, 1)), "a: 7d spent, resets Apr 23 11:52"],
    [
      { ...quota(using(1, 0)), config: { extra_usage: false } },
      "a: 5h spent, blocked until 12:52",
    ],
    [
      { ...quota(using(1, 0)), config: { extra_usage: true } },
      "a: 5h spent, on paid credit until 12:52, balance $1,234.56",
    ],
    [
      quota({ ...using(0, 0), account_status: "banned" }),
      "a: account is banned",
    ],
    [{ "payg/balance": balance(3.2, 0) }, "a: the balance is down to $3.20"],
  ];
  for (const [a, message] of cases) {
    await using box = new Sandbox({ a });
    assertEquals(await box.run("alerts --min-balance 5"), {
      code: 0,
      stdout: `${message}\n`,
      stderr: "",
    });
  }
  await using empty = new Sandbox();
  assertEquals(await alerts(empty, "--test"), [{
    timestamp: "2026-04-22T11:52:00.000Z",
    account: "test",
    event: "warning",
    window: "5h",
    severity: "warning",
    message: "test: 5h at 92%, runs out ≈ 12:12, resets 12:52",
  }]);
});

Deno.test("an event is told to each state, counts only once written, and is kept without a key", async () => {
  await using box = new Sandbox({ a: quota(late(0.8)) }, "unknown_field: 1");
  await alerts(box, "", { stdout: () => false });
  const counts = [];
  for (const args of ["", "", "--state phone", "--state phone"]) {
    counts.push((await alerts(box, args)).length);
  }
  assertEquals([counts, box.requests.length], [[1, 0, 1, 0], 5]);
  assert(!JSON.stringify(box.storage).includes("secret"));
});

Deno.test("without storage it tells every present problem, with a warning", async () => {
  await using box = new Sandbox({ a: quota(late(0.8)) });
  for (let run = 0; run < 2; run++) {
    const { code, stdout, stderr } = await box.run("alerts", {
      storage: () => undefined,
    });
    assertMatch(
      `${code} ${stdout}${stderr}`,
      /^0 a: 5h at 80%.*\n.*warning: Web Storage.*\n$/,
    );
  }
});

Deno.test("probes keep their 15 minutes across runs", async () => {
  await using box = probing({ headers: unified(NOW) });
  for (let minute = 0; minute <= 30; minute += 5, box.now += 5 * MINUTE) {
    await alerts(box);
  }
  assertEquals(box.requests.map(({ at }) => (at - NOW) / MINUTE), [0, 15, 30]);
});

Deno.test("runs that overlap tell an event once", async () => {
  const all = Promise.withResolvers();
  await using box = new Sandbox({
    a: quota(() => all.promise.then(() => success(late(0.8)))),
  });
  const runs = Array.from(
    { length: 8 },
    () => box.spawn("alerts --timeout 60s"),
  );
  await eventually(() => box.server.requests.length === 8);
  all.resolve();
  assertMatch(
    (await Promise.all(runs)).map(({ stdout, stderr }) => stdout + stderr).join(
      "",
    ),
    /^a: 5h at 80%.*\n$/,
  );
});

Deno.test("a run that is overtaken tells nothing from its older reading", async () => {
  const slow = Promise.withResolvers();
  await using box = new Sandbox({
    a: quota(inTurn(late(0.1), late(1))),
    b: quota(inTurn(() => slow.promise, late(0.1))),
  });
  const overtaken = alerts(box);
  await eventually(() => box.requests.length === 2);
  box.now += 2000;
  assertEquals((await alerts(box)).map(({ event }) => event), ["critical"]);
  slow.resolve(success(late(0.1)));
  assertEquals([await overtaken, await alerts(box)], [[], []]);
});

Deno.test("a run waits while another is telling", async () => {
  await using box = new Sandbox({ a: quota(late(0.8)) });
  let whileTelling;
  await alerts(box, "", { stdout: () => whileTelling = box.copyOfStorage() });
  box.storage = whileTelling;
  assertEquals((await alerts(box)).length, 1);
  assert(box.now - NOW >= 3000, "It did not wait for the lease to end");
});

Deno.test("a window that has reset since the last probe is no news until the next", async () => {
  await using box = probing({
    headers: unified(NOW, {
      "5h-utilization": 1,
      "5h-reset": NOW / 1000 + 600,
      "7d-utilization": 0.86,
      "7d-reset": NOW / 1000 + 1000,
    }),
  });
  assertEquals((await alerts(box))[0].event, "critical");
  box.now += 12 * MINUTE;
  assertEquals([await alerts(box), box.requests.length], [[], 1]);
});

Deno.test("a simulated week is told the same by cron and by --follow", async () => {
  // Work starts at 08:00 each day, and takes so much of a 5-hour window an
  // hour.
  const rates = [0.1, 0.16, 0.5, 0.1, 0.1, 0.23, 0];
  const start = Date.parse("2026-04-20");
  function week(box) {
    box.now = start;
    box.handler = () => {
      const [day, hour] = [
        Math.floor((box.now - start) / DAY),
        (box.now - start) % DAY / HOUR,
      ];
      if (day === 3 && hour >= 2 && hour < 3 || day === 4 && hour === 9) {
        return offline();
      }
      const short = hour >= 8 && hour < 13
        ? [Math.min(1, (hour - 8) * rates[day]), (13 - hour) * HOUR]
        : [0, null];
      return success(
        subscription(box.now, short, [
          (box.now - start) / DAY / 10,
          start + 7 * DAY - box.now,
        ]),
      );
    };
  }
  const brief = ({ timestamp, event }) => `${timestamp.slice(8, 16)} ${event}`;
  const expected = [
    "21T12:25 warning",
    "21T13:00 recovered",
    "22T09:00 runs_out",
    "22T09:25 warning",
    "22T10:00 critical",
    "22T13:00 recovered",
    "23T02:15 unreadable",
    "23T03:00 recovered",
    "25T10:15 runs_out",
    "25T11:05 warning",
    "25T12:25 critical",
    "25T13:00 recovered",
  ];

  await using cron = new Sandbox({ a: {} });
  const told = [];
  for (week(cron); cron.now < start + 7 * DAY; cron.now += 5 * MINUTE) {
    told.push(...await alerts(cron));
  }
  assertEquals(told.map(brief), expected);

  await using follower = new Sandbox({ a: {} });
  week(follower);
  const followed = [];
  await follower.run("alerts --json --follow --interval 5m", {
    sleep: () => Promise.resolve(void (follower.now += 5 * MINUTE)),
    stdout: (line) => followed.push(brief(JSON.parse(line))) < expected.length,
  });
  assertEquals(followed, expected);
});

Deno.test("a command that keeps running says that a changed key needs a restart", async () => {
  await using box = new Sandbox({
    refused: quota(refused),
    missing: { config: { api_key: "${UNSET}" } },
  });
  for (
    const [args, count] of [["watch", 2], ["alerts --follow", 2], ["status", 0]]
  ) {
    let advised = 0;
    for (const name of ["refused", "missing"]) {
      await box.run(`${args} --account ${name}`, {
        stdout: (text) => (advised += /restart this command/.test(text), false),
      });
    }
    assertEquals(advised, count, args);
  }
});
