/** States in which two commands could disagree, through the commands. */
import { assertEquals, assertMatch } from "@std/assert";
import { success } from "../support/fake_zenmux.ts";
import {
  balance,
  DAY,
  HOUR,
  MINUTE,
  subscription,
} from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";
import { inTurn, offline, onBudget, quota, using } from "../support/scenes.ts";

const stdoutOf = async (box, args) => (await box.run(args)).stdout;

Deno.test("status has no forecast from the week's first session", async () => {
  const data = subscription(NOW, [0, null], [0.08, 7 * DAY - 6 * HOUR]);
  await using box = new Sandbox({ a: quota(data) });
  assertMatch(await stdoutOf(box, ""), /7d runs out/);
  assertMatch(await stdoutOf(box, "status"), /8% {2}7d resets in 6d 18h\n/);
  assertEquals(await stdoutOf(box, "alerts"), "");
});

Deno.test("a full window keeps its countdown beside a spent budget", async () => {
  await using box = new Sandbox({
    a: onBudget([[NOW, 10]], quota(using(0.96, 0.1))),
  });
  assertMatch(await stdoutOf(box, "line"), /96% ↻1h0m .* 100% spent ↻12h8m/);
  assertMatch(await stdoutOf(box, "status"), /in 12h 8m · 5h resets in 1h 0m/);
});

Deno.test("a window has the colour of its severity, but in the snapshot", async () => {
  await using box = new Sandbox({ a: quota(using(0.92, 0)) });
  assertMatch(await stdoutOf(box, "line --format ansi"), /\[33m92%/);
  assertMatch((await box.run("", terminal(80))).stdout, /\[31m█/);
  let screen;
  await box.run("watch", {
    ...terminal(80),
    openScreen(draw) {
      const { promise: quit, resolve } = Promise.withResolvers();
      const redraw = () => resolve(screen = draw({ columns: 80, rows: 24 }));
      return Promise.resolve({ quit, redraw, close() {} });
    },
  });
  assertMatch(screen.join("\n"), /5h \[.\[33m█/);
});

Deno.test("what blocked calls is still critical after a failure, until its reset", async () => {
  await using box = new Sandbox({ a: quota(inTurn(using(1, 0), offline)) });
  const severities = [];
  await box.run("watch --json --log --interval 40m", {
    stdout: (text) =>
      severities.push(JSON.parse(text).accounts[0].severity) < 3,
  });
  assertEquals(severities, ["critical", "critical", "unknown"]);
  const records = box.read(".local/state/zenmux-usage/2026-04-22.jsonl");
  assertEquals(records.match(/critical/g).length, 1);
});

Deno.test("a spent budget stays spent until its reset, however old its figure is", async () => {
  const account = onBudget([[NOW, 10]]);
  await using box = new Sandbox({ a: account });
  await box.run("line");
  account.cost = offline;
  box.now += 12 * HOUR;
  assertMatch(await stdoutOf(box, "line"), /^a 1d 100% spent ↻8m .*12h0m old/);
  box.now += 8 * MINUTE;
  assertMatch(await stdoutOf(box, "line"), /^a 1d \? /);
});

Deno.test("an expired plan is told, and its calls are paid from credit", async () => {
  const data = using(0.1, 0.1);
  data.plan.expires_at = "2026-04-01T00:00:00Z";
  await using box = new Sandbox({ a: quota(data) });
  assertEquals(await stdoutOf(box, "line"), "a $1,234.56 · plan expired\n");
  assertEquals(await stdoutOf(box, "alerts"), "a: plan expired\n");
  assertEquals((await box.run("check")).code, 1);
  assertEquals((await box.run("check --allow-paid")).code, 0);
});

Deno.test("a budget that is not understood is told everywhere, and fails check", async () => {
  for (const data of [using(0.1, 0.1), using(0.8, 0.1), null]) {
    await using box = new Sandbox({
      a: { ...quota(data), config: { budget: "lots" } },
    });
    for (const args of ["", "status", "line", "line --template x", "alerts"]) {
      const text = await stdoutOf(box, args);
      assertEquals(text.match(/budget (is not known|not known)/g).length, 1);
    }
    assertMatch(await stdoutOf(box, "status"), /^a +(UNKNOWN|WARNING)/);
    const { code, stderr } = await box.run("check --allow-paid --wait");
    assertMatch(stderr, /a: The budget is not known, because/);
    assertEquals(code, 1);
  }
});

Deno.test("min_balance judges an account that lives on credit, and no other", async () => {
  let usd;
  await using box = new Sandbox({
    plan: { ...quota(using(0.1, 0.1)), "payg/balance": balance(0, 0) },
    payg: {
      ...quota(null),
      "payg/balance": () => success(balance(usd, 0)),
      config: { min_balance: 5 },
    },
  });
  const seen = [];
  for (usd of [50, 0.05, 5, 50]) {
    box.now += MINUTE;
    const { accounts } = JSON.parse(await stdoutOf(box, "status --json"));
    const { code } = await box.run("check");
    seen.push([accounts[1].severity, code, await stdoutOf(box, "alerts")]);
  }
  assertEquals(seen, [
    ["ok", 0, ""],
    ["warning", 8, "payg: the balance is down to $0.05\n"],
    ["ok", 0, ""],
    ["ok", 0, "payg: OK again; the balance is back at $50.00\n"],
  ]);
  usd = 2;
  assertEquals((await box.run("check --account payg --min-balance 1")).code, 0);
  assertMatch(await stdoutOf(box, "--account payg"), /under its minimum/);
});

Deno.test("credit is in the reply's currency, and is compared in no other", async () => {
  await using box = new Sandbox({
    a: {
      ...quota(null),
      "payg/balance": { ...balance(0.1, 0), currency: "cny" },
      config: { min_balance: 5 },
    },
  });
  assertMatch(
    await stdoutOf(box, "status"),
    /UNKNOWN +credit is in CNY, for which the minimum gives no amount · 0.10 CNY/,
  );
  const codes = [];
  for (const args of ["", "--min-balance 5", "--min-balance 5CNY"]) {
    codes.push((await box.run(`check ${args}`)).code);
  }
  assertEquals(codes, [1, 1, 8]);
});

Deno.test("settings that no reply depends on do not empty the cache", async () => {
  await using box = new Sandbox({ a: {} });
  await box.run("line");
  const file = ".config/zenmux-usage/config.yaml";
  const settings = '"min_balance": 5, "key_names": {"1": "x"}, "budget": "?",';
  box.config(box.read(file).replace('"name"', `${settings} "name"`));
  await box.run("line");
  assertEquals(box.requests.map(({ url }) => url.pathname.split("/").at(-1)), [
    "detail",
    "balance",
  ]);
});

Deno.test("a window and a budget are shown in dollars", async () => {
  await using box = new Sandbox({
    a: onBudget([[NOW, 4.2]], quota(inTurn(using(0.5, 0.1), offline))),
  });
  const template = "{5h.used_usd}/{5h.left_usd},{1d.used_usd}/{1d.left_usd}";
  const line = () => stdoutOf(box, `line --template ${template}`);
  assertEquals(await line(), "$13.13/$13.13,$4.20/$5.80\n");
  box.now += 2 * HOUR;
  assertMatch(await line(), /^\?\/\?,\$4.20\/\$5.80 /);
  const metrics = await stdoutOf(box, "status --format prometheus");
  assertMatch(metrics, /budget_spent_usd{.*window="1d"} 4.2\n/);
  assertMatch(metrics, /budget_limit_usd{.*window="30d"} 200\n/);
});

Deno.test("a record is logged although stdout fails", async () => {
  for (const command of ["status", "watch"]) {
    await using box = new Sandbox({ a: {} });
    const { code } = await box.run(`${command} --log`, {
      stdout() {
        throw new Error("Cannot write the output");
      },
    });
    assertEquals(code, 1);
    assertMatch(box.read(".local/state/zenmux-usage/2026-04-22.jsonl"), /"a"/);
  }
});

Deno.test("a record of alerts with an unknown topic is dropped", async () => {
  await using box = new Sandbox({
    a: quota(inTurn(using(0.8, 0), using(0, 0))),
  });
  await box.run("alerts");
  for (const [key, text] of Object.entries(box.storage)) {
    box.storage[key] = text.replace('"topic":"window"', '"topic":"refusal"');
  }
  assertEquals(await stdoutOf(box, "alerts"), "");
});
