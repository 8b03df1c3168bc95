/** The credit of a ZenMux account whose calls are paid from it. */
import { assertEquals, assertMatch } from "@std/assert";
import { hook } from "../support/agent.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { balance, MINUTE } from "../support/samples.ts";
import { keyOf, Sandbox, terminal } from "../support/sandbox.ts";
import { inTurn, offline, onBudget, quota, using } from "../support/scenes.ts";

function planless(credit = balance(12.4, 5), plan = null) {
  return new Sandbox({ a: { ...quota(plan), "payg/balance": credit } });
}

const creditRequests = (box) =>
  box.requests.filter(({ url }) => url.pathname.endsWith("/balance")).length;

Deno.test("each view shows the credit, and the severity stays", async () => {
  await using box = planless();
  const views = {
    "line": /^a \$17.40 · no subscription\n$/,
    "line --format xbar": /^a \$17.40 · no subscription[^]*\$17.40 of credit/,
    "status": /^a {2}UNKNOWN +no subscription · \$17.40 credit\n/,
    "status --json": /"credit": \[\s+{\s+"amount": 17.4,/,
    "status --format prometheus": /_credit{.*currency="USD"} 17.4\n/,
  };
  for (const [args, expected] of Object.entries(views)) {
    const { code, stdout } = await box.run(args);
    assertMatch(stdout, expected);
    assertEquals(code, 0);
  }
  let report = "";
  await box.run("watch", { stdout: (text) => (report += text, false) });
  assertMatch(report, /no subscription · \$17.40 credit/);
});

Deno.test("the credit is not asked for where it is not shown", async () => {
  await using box = planless();
  await box.run("--json");
  await hook(box);
  assertEquals(creditRequests(box), 0);

  await using subscribed = planless(balance(), using(0, 0));
  for (const args of ["", "status", "line", "alerts"]) {
    await subscribed.run(args);
  }
  assertEquals(creditRequests(subscribed), 0);
});

Deno.test("credit that cannot be read is marked, and changes no exit code", async () => {
  await using box = planless(inTurn(balance(2, 0), offline));
  await box.run("line");
  box.now += 2 * MINUTE;
  assertEquals(
    (await box.run("line")).stdout,
    "a $2.00 · no subscription (balance 2m old, offline)\n",
  );
  const { code, stdout } = await box.run("status");
  assertMatch(stdout, /no subscription · credit cannot be read: Cannot reach/);
  assertEquals(code, 0);
});

Deno.test("status and check suggest a budget, and the line that they give works", async () => {
  for (const args of ["status", "check"]) {
    await using box = planless();
    const { stdout, stderr } = await box.run(args, terminal(40));
    const [line] = (stdout + stderr).match(/budget: .*/);
    box.config(
      `accounts:\n  - name: a\n    api_key: ${keyOf("a")}\n    ${line}`,
    );
    const after = await box.run(args);
    assertEquals([after.code, after.stderr], [0, ""]);
    assertEquals(after.stdout.includes("budget: "), false);
  }
});

/** Each kind of account whose calls are paid from credit. */
const PAYING = [
  quota(null),
  onBudget([]),
  { ...quota(using(1, 0.5)), config: { extra_usage: true } },
];

Deno.test("credit that has run out is a warning in each view, and fails the check", async () => {
  for (const account of PAYING) {
    for (const [usd, shown] of [[0, /\$0\.00/], [-0.37, /-\$0\.37/]]) {
      await using box = new Sandbox({
        a: { ...account, "payg/balance": balance(usd, 0) },
      });
      for (const args of ["", "status", "line", "alerts"]) {
        const { code, stdout } = await box.run(args);
        assertMatch(stdout, /credit has run out/);
        assertMatch(stdout, shown);
        assertEquals(code, 0);
      }
      assertMatch((await box.run("status")).stdout, /^a +WARNING/);
      assertMatch((await box.run("line --template {name}")).stdout, /run out/);
    }
  }
  await using box = new Sandbox({
    a: onBudget([], { "payg/balance": balance(0, 0) }),
  });
  assertEquals((await box.run("check")).code, 8);
  assertEquals((await box.run("check --min-balance 0")).code, 0);
});

Deno.test("an empty balance is no warning while the plan covers the calls", async () => {
  await using box = planless(balance(0, 0), using(0.1, 0.1));
  assertEquals(
    (await box.run("line --template {balance}")).stdout,
    "$0.00\n",
  );
});

Deno.test("on paid credit, each view shows the balance", async () => {
  await using box = new Sandbox({
    a: { ...PAYING[2], "payg/balance": balance(12.4, 0) },
  });
  for (const args of ["", "status", "line", "alerts"]) {
    assertMatch((await box.run(args)).stdout, /on paid credit[^]*\$12\.40/);
  }
});

Deno.test("credit that runs out is told once, and so is its end", async () => {
  const world = {};
  await using box = new Sandbox({
    a: {
      ...quota(() => success(using(world.used, 0.1))),
      "payg/balance": () =>
        world.usd === null
          ? failure(500, "No")
          : success(balance(world.usd, 0)),
      config: { extra_usage: true },
    },
  });
  const steps = [
    [1, 2, /^a: 5h spent, on paid credit until 12:52, balance \$2.00\n$/],
    [1, -0.37, /^a: the credit has run out \(-\$0.37\), .* Token Pack pays\n$/],
    [1, -0.5, /^$/],
    [1, null, /^$/],
    [1, -0.5, /^$/],
    [1, 20, /^a: the balance is back at \$20.00; still true: 5h spent/],
    [1, 0, /credit has run out/],
    [0, 0, /^a: OK again; .*no longer paid from credit/],
    [0, 0, /^$/],
  ];
  for (const [used, usd, expected] of steps) {
    Object.assign(world, { used, usd });
    box.now += MINUTE;
    assertMatch((await box.run("alerts")).stdout, expected);
  }
});
