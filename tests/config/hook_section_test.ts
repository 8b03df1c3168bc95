/** The config's `hook` section, as people type it. */
import { assertEquals, assertMatch } from "@std/assert";
import { readConfig } from "../../lib/config/load_config.ts";
import { hook, minutes, PROMPT } from "../support/agent.ts";
import { assertRefused } from "../support/checks.ts";
import { DAY, HOUR, MINUTE } from "../support/samples.ts";
import { keyOf, Sandbox } from "../support/sandbox.ts";
import { nearlySpent } from "../support/scenes.ts";

const ACCOUNT = `accounts:\n  - name: a\n    api_key: ${keyOf("a")}\n`;

Deno.test("values are read in the forms that people use", async () => {
  const cases = [
    ["max_wait: 6 hours", { maxWaitMs: 6 * HOUR }],
    ["max_wait: 6hr", { maxWaitMs: 6 * HOUR }],
    ["max_wait: 90min", { maxWaitMs: 90 * MINUTE }],
    ["max_wait: 1 Hour 30 minutes", { maxWaitMs: 90 * MINUTE }],
    ["max_wait: ６ｈ", { maxWaitMs: 6 * HOUR }],
    ["max_wait: 3600", { maxWaitMs: HOUR }],
    ["max_wait: off", { maxWaitMs: 7 * DAY }],
    ["max_wait: 6", { maxWaitMs: 6000 }, /max_wait is 6 seconds.*write 6h/],
    ["pause_at: ９５％", { pauseAt: 95 }],
    ["pause_at: Off", { pauseAt: null }],
    ["stop_at: 5h=95, 7d=99", { stopAt: { "5h": 95, "7d": 99 } }],
    ["pause_at: {5H: 0.5%, 7d: }", { pauseAt: { "5h": 0.5 } }],
    ["pause_at: 1%", { pauseAt: 1 }],
    ["pause_at: 1.0", { pauseAt: 1 }, /pause_at is 1%.*write 100/],
    ["pause_at: 0.95", {}, /looks like a ratio. Write 95/],
    ["pause_at: {week: 95}", {}, /Name each window/],
    ["pause_at: [95]\n  stop_at: 99", { stopAt: 99 }, /pause_at must be text/],
    ["max_wait: long", {}, /max_wait must be a duration/],
  ];
  await using box = new Sandbox();
  for (const [lines, expected, warning = /^$/] of cases) {
    const path = box.config(`${ACCOUNT}hook:\n  ${lines}\n`);
    const config = await readConfig(path, { env: () => undefined });
    assertEquals(JSON.parse(JSON.stringify(config.hook)), expected, lines);
    assertMatch(config.warnings.map(({ message }) => message).join(), warning);
  }
});

Deno.test("the hook says once why a setting has no effect, and other commands go on", async () => {
  const cases = [
    ["hooks:\n  pause_at: 95", /Ignoring hooks. Write "hook:"/],
    ["pause_at: 95", /Ignoring pause_at. Indent it under/],
    ["hook:\npause_at: 95", /Ignoring pause_at. Indent it under/],
    ["    pause_at: 95", /account "a": Ignoring pause_at. Indent it under/],
    ["    hook:\n      pause_at: 95", /account "a": Ignoring hook. Write/],
    ["hook:\n\u3000\u3000pause_at: 95", /pause_at.*full-width space/],
    ["hook:\n  pause_at: high", /must be a percentage.*it is ignored/],
    ["hook: 95", /Expected settings/],
  ];
  for (const [lines, cause] of cases) {
    await using box = new Sandbox({ a: {} });
    box.config(`${ACCOUNT}${lines}\n`);
    assertMatch((await hook(box, "", PROMPT)).systemMessage, cause);
    assertEquals(await hook(box), null);
    for (const command of ["status", "check", "alerts"]) {
      assertEquals((await box.run(command)).code, 0, `${command}: ${lines}`);
    }
    assertMatch((await box.run("line")).stdout, /^a 5h 7%/);
  }
});

Deno.test("a config of settings alone works with a key in the environment", async () => {
  await using box = nearlySpent();
  box.config("hook:\n  pause_at: 95\n");
  assertRefused(await box.run("status"), 7, /Found no accounts/);
  box.env.ZENMUX_MANAGEMENT_API_KEY = keyOf("a");
  assertMatch((await hook(box)).systemMessage, /paused the agent.*env: 5h/);
  assertEquals(minutes(box), 60);

  // These were meant to list accounts, so the variable does not hide them.
  for (const text of ["acounts: [{name: a}]", "name: a\napi_key: k"]) {
    box.config(text);
    assertRefused(await box.run("status"), 7, /Expected "accounts:"/);
  }
});
