import { assert, assertEquals, assertMatch } from "@std/assert";
import { assertRefused, eventually } from "../support/checks.ts";
import { classic, unified } from "../support/fake_anthropic.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { balance, HOUR, MINUTE, subscription } from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import { inTurn, offline, probing, quota, using } from "../support/scenes.ts";

async function line(box, args = "", changes = {}) {
  const { code, stdout } = await box.run(`line ${args}`, changes);
  assertMatch(stdout, /^.+\n$/);
  assertEquals(code, 0);
  return stdout.trimEnd();
}

/**
 * Moves the clock to each of these seconds, and counts the requests made by
 * then.
 */
async function requestsAt(box, seconds, args = "") {
  const counts = [];
  for (const second of seconds) {
    box.now = NOW + second * 1000;
    await line(box, args);
    counts.push(box.requests.length);
  }
  return counts;
}

Deno.test("what the line says", async () => {
  const cases = [
    [subscription(NOW), "a 5h 7% ↻2h13m · 7d 7%"],
    [using(0.9999, 0.995), "a 5h 99% ↻1h0m · 7d 99%"],
    [using(1, 0.5), "a 5h 100% spent ↻1h0m · 7d 50%"],
    [using(0, 1), "a 5h 0% · 7d 100% spent ↻1d0h"],
    [subscription(NOW, [0, null]), "a 5h 0% · 7d 7% ↻5d12h"],
    [
      subscription(NOW, [0.1, 3.5 * HOUR], [0.98, 40 * MINUTE]),
      "a 5h 10% · 7d 98% ↻40m",
    ],
    [
      subscription(NOW, [0.75, HOUR], [0.98, 40 * MINUTE]),
      "a 5h 75% · 7d 98% ↻40m",
    ],
    [using(0.75, 0.8), "a 5h 75% ↻1h0m · 7d 80%"],
    [
      subscription(NOW, [0.55, 4 * HOUR], [0.6, HOUR]),
      "a 5h 55% ↻4h0m · 7d 60%",
    ],
    [
      { ...using(0, 0), account_status: "banned" },
      "a 5h 0% · 7d 0% · account is banned",
    ],
    [() => failure(403, "No"), "a: key refused"],
    [offline, "a: offline"],
  ];
  for (const [reply, expected] of cases) {
    await using box = new Sandbox({ a: quota(reply) });
    assertEquals([await line(box), await line(box), box.requests.length], [
      expected,
      expected,
      1,
    ]);
  }
});

Deno.test("each format is coloured and escaped by its host's rules", async () => {
  await using box = new Sandbox({
    "#(x)<&>": quota(using(0.8, 0.1)),
    b: quota(offline),
  });
  assertEquals(
    await line(box, "--format ansi"),
    "#(x)<&> 5h \x1b[33m80%\x1b[39m ↻1h0m · 7d \x1b[32m10%\x1b[39m | b: \x1b[2moffline\x1b[22m",
  );
  assertEquals(await line(box, "--format ansi --no-color"), await line(box));
  assertEquals(
    await line(box, "--format tmux"),
    "##(x)<&> 5h #[push-default]#[fg=colour16,bg=colour220]80%#[default]#[pop-default] ↻1h0m · 7d 10% | b: #[push-default]#[dim]offline#[default]#[pop-default]",
  );
  assertEquals(
    await line(box, "--format tmux --no-color"),
    "##(x)<&> 5h 80% ↻1h0m · 7d 10% | b: offline",
  );
  const { tooltip, ...module } = JSON.parse(await line(box, "--format waybar"));
  assertEquals(module, {
    text: "#(x)&lt;&amp;&gt; 5h 80% ↻1h0m · 7d 10% | b: offline",
    class: "warning",
    percentage: 80,
  });
  assertMatch(tooltip, /^#\(x\)&lt;&amp;&gt;: 5h above 70%\nb: Cannot reach/);
  const failed = JSON.parse(await line(box, "--format waybar --account b"));
  assertEquals([failed.class, failed.percentage], ["unknown", undefined]);
});

Deno.test("a problem with the set-up is in the line too, and warnings are not", async () => {
  await using box = new Sandbox();
  assertEquals(await line(box), "zenmux-usage: no account");
  box.config("[");
  assertEquals(await line(box), "zenmux-usage: bad config");
  box.config("accounts: [{name: a, api_key: k, odd: 1}]");
  assertEquals(
    await line(box, "--account b"),
    'zenmux-usage: Unknown account "b"',
  );
  assertEquals((await box.run("line")).stderr, "");
});

Deno.test("a reading lasts for --max-age, until a window resets, or until the clock goes back", async () => {
  await using box = new Sandbox({
    a: quota(subscription(NOW, [0.5, 5 * MINUTE])),
  });
  assertEquals(await requestsAt(box, [0, 59, 60]), [1, 1, 2]);
  assertEquals(await requestsAt(box, [299, 300, 301, 100], "--max-age 1h"), [
    2,
    3,
    3,
    4,
  ]);
});

Deno.test("an entry belongs to a key and an origin, not to a name", async () => {
  await using box = new Sandbox({ a: {} });
  for (
    const args of [
      "",
      "--api-key sk-mgmt-secret-of-a",
      "--api-key other",
      "--base-url https://b.invalid",
    ]
  ) await line(box, args);
  assertEquals(box.requests.length, 3);
  assert(!JSON.stringify(box.storage).includes("secret"));
  box.now += 9 * 24 * 60 * MINUTE;
  await line(box);
  const readings = Object.keys(box.storage).filter((name) =>
    /reading/.test(name)
  );
  assertEquals(readings.length, 1);
});

Deno.test("on failure, the last reading has its age, and a window that reset is not shown", async () => {
  await using box = new Sandbox({ a: quota(inTurn(using(1, 0.5), offline)) });
  await line(box);
  box.now += 12 * MINUTE;
  assertEquals(
    await line(box),
    "a 5h 100% spent ↻48m · 7d 50% (12m old, offline)",
  );
  box.now += 60 * MINUTE;
  assertEquals(await line(box), "a 5h ? · 7d 50% ↻22h48m (1h12m old, offline)");
});

Deno.test("Retry-After is honoured, whatever --max-age is", async () => {
  await using box = new Sandbox({
    a: quota(() => failure(429, "No", { "retry-after": "300" })),
  });
  assertEquals(await requestsAt(box, [0, 299, 300], "--max-age 0"), [1, 1, 2]);
});

Deno.test("a probe is repeated every 15 minutes at most, and never without a cache", async () => {
  await using box = probing({
    headers: unified(NOW, { "5h-reset": NOW / 1000 + 600 }),
  });
  const args = "--account claude --max-age 0";
  assertEquals(
    await line(box, args, { storage: () => undefined }),
    "claude: not probed: no cache",
  );
  assertEquals(await requestsAt(box, [0, 61, 899], args), [1, 1, 1]);
  assertEquals(await line(box, args), "claude 5h ? · 7d 31% ↻3d3h (14m old)");
  assertEquals(await requestsAt(box, [900], args), [2]);

  await using gateway = probing({ headers: classic(NOW) });
  assertEquals(
    await line(gateway, args),
    "claude tokens/min 1% · requests/min 0%",
  );
});

Deno.test("absent storage and garbled entries still give the right line", async () => {
  await using box = new Sandbox({ a: {} });
  const right = await line(box);
  const [[key, entry]] = Object.entries(box.storage);
  for (
    const garbled of [
      "",
      "{",
      "null",
      "{}",
      entry.replaceAll("0.0715", '"x"'),
      entry.replaceAll("windows", "w"),
    ]
  ) {
    box.storage.setItem(key, garbled);
    assertEquals(await line(box), right);
  }
  const storage = () => {
    throw new Error("There is none");
  };
  assertEquals([await line(box, "", { storage }), box.requests.length], [
    right,
    8,
  ]);
});

Deno.test("a run that was killed during its request delays the next by half a second at most", async () => {
  const asked = Promise.withResolvers();
  const never = () => (asked.resolve(), new Promise(() => {}));
  await using box = new Sandbox({
    a: quota(inTurn(using(0.1, 0), never, using(0.2, 0))),
  });
  await line(box);
  box.now += 2 * MINUTE;
  const killedAt = box.now;
  box.run("line", { now: () => killedAt });
  await asked.promise;
  box.now += 499;
  assertMatch(await line(box), /10% .* \(2m old\)$/);
  box.now += 1;
  assertMatch(await line(box), /20% .*%$/);
});

Deno.test("a lock that passes at once is waited out, and one that blocks is given up", async () => {
  for (const [blockedMs, requests, attempts] of [[0, 1, 3], [5000, 2, 1]]) {
    await using box = new Sandbox({ a: {} });
    let failures = 0;
    const storage = () => {
      if (failures === 3) return box.storage;
      failures++;
      box.now += blockedMs;
      throw new Error("database is locked");
    };
    assertMatch(await line(box, "", { storage }), /^a 5h 7%/);
    await line(box);
    assertEquals([box.requests.length, failures], [requests, attempts]);
  }
});

Deno.test("a run that began earlier, but asks for the lock later, does not wait for its holder", async () => {
  const asked = Promise.withResolvers();
  const never = () => (asked.resolve(), new Promise(() => {}));
  await using box = new Sandbox({ a: quota(inTurn(using(0.1, 0), never)) });
  await line(box);
  box.now += 2 * MINUTE;
  box.run("line");
  await asked.promise;
  const earlier = --box.now;
  assertMatch(await line(box), /10% .* old\)$/);
  assertEquals([box.now, box.requests.length], [earlier, 2]);
});

Deno.test("a killed probe delays the next, even when the run before it lacked a permission", async () => {
  await using box = probing({ headers: unified(NOW) });
  const args = "--account claude";
  await line(box, args, {
    fetch: () => Promise.reject(new Deno.errors.NotCapable("No")),
  });
  const asked = Promise.withResolvers();
  box.run(`line ${args}`, {
    fetch: () => (asked.resolve(), new Promise(() => {})),
    // Its lock is renewed on a real timer, which must not keep it alive.
    now: () => NOW,
  });
  await asked.promise;
  assertEquals(await requestsAt(box, [60, 899, 900], args), [0, 0, 1]);
});

Deno.test("a clock that is set back drops a probe's reading, and restarts its cooldown", async () => {
  await using box = probing({ headers: unified(NOW) });
  const args = "--account claude";
  assertEquals(await requestsAt(box, [0, -7200, -6301], args), [1, 1, 1]);
  assertEquals(await line(box, args), "claude: clock changed");
  assertEquals(await requestsAt(box, [-6300], args), [2]);
});

Deno.test("--template fills in its fields, and still shows what is wrong", async () => {
  const usual = "{name}: {5h.left} left, {7d.used} used";
  const cases = [
    [using(0.25, 0.1), usual, "a: 75% left, 10% used"],
    [using(0.9999, 0), "{5h.left} {5h.used} {7d.left}", "1% 99% 100%"],
    [
      using(0.3, 0),
      "{{{plan}}} {5h.bar} {5h.reset} {5h.reset_at} {7d.reset_at}",
      "{ultra} ███░░░░░░░ 1h0m 12:52 Apr 23 11:52",
    ],
    [subscription(NOW, [0, null]), "{5h.reset} {7d_opus.used}", "- ?"],
    [using(0, 1), "{5h.left}", "100% · 7d 100% spent ↻1d0h"],
    [using(1, 0), "{5h.left}", "0% · 5h 100% spent ↻1h0m"],
    [
      { ...using(0, 0), account_status: "banned" },
      "x",
      "x · account is banned",
    ],
    [null, "{5h.left}", "? · no subscription"],
    [offline, usual, "a: offline"],
  ];
  for (const [reply, template, expected] of cases) {
    await using box = new Sandbox({ a: quota(reply) });
    // Without a subscription, the credit is read too.
    assertEquals([
      (await box.run(["line", "--template", template])).stdout,
      box.requests.length,
    ], [`${expected}\n`, reply === null ? 2 : 1]);
  }
  await using box = new Sandbox({ a: quota(inTurn(using(0.8, 0), offline)) });
  assertEquals(
    await line(box, "--template #{5h.left} --format tmux"),
    "###[push-default]#[fg=colour16,bg=colour220]20%#[default]#[pop-default]",
  );
  box.now += 2 * MINUTE;
  assertEquals(
    await line(box, "--template {5h.left}"),
    "20% (2m old, offline)",
  );
  assertRefused(
    await box.run("line --template {5h.lfet}"),
    2,
    /Did you mean \{5h.left\}/,
  );
  assertRefused(await box.run("line --template {name"), 2, /lone "\{"/);
});

Deno.test("the balance is cached apart, and its age and failure show", async () => {
  await using box = new Sandbox({
    a: { "payg/balance": inTurn(balance(5, 0), offline) },
  });
  const args = "--template {balance}";
  assertEquals([
    await line(box, args),
    await line(box, args),
    box.requests.length,
  ], ["$5.00", "$5.00", 2]);
  box.now += 2 * MINUTE;
  assertEquals(await line(box, args), "$5.00 (balance 2m old, offline)");
});

Deno.test("a run that is still waiting for its reply keeps its lock beyond the first lease", async () => {
  const reply = Promise.withResolvers();
  await using box = new Sandbox({
    a: quota(inTurn(using(0.1, 0), () => reply.promise, using(0.3, 0))),
  });
  await line(box);
  box.now += 2 * MINUTE;
  const holder = line(box);
  await eventually(() => box.requests.length === 2);
  const locks = () => JSON.stringify(box.copyOfStorage(/claim/));
  const before = locks();
  box.now += 10_000;
  await eventually(() => locks() !== before);
  assertMatch(await line(box), /10% .* old\)$/);
  reply.resolve(success(using(0.2, 0)));
  assertMatch(await holder, /20%/);
  assertEquals(box.requests.length, 2);
});
