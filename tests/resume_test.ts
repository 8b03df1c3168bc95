/** A job that was refused goes on after the reset. */
import { assertEquals, assertMatch } from "@std/assert";
import {
  after,
  context,
  eventOf,
  hook,
  minutes,
  PROMPT,
  together,
  UNATTENDED,
} from "./support/agent.ts";
import { IS_WINDOWS } from "./support/checks.ts";
import { failure, success } from "./support/fake_zenmux.ts";
import { recipeWith } from "./support/manual.ts";
import { HOUR, subscription } from "./support/samples.ts";
import { Sandbox } from "./support/sandbox.ts";
import { nearlySpent, offline, quota, using } from "./support/scenes.ts";

const PAUSE = "hook: {pause_at: 95}";
const WAKE = 9;
const REFUSAL = {
  hook_event_name: "StopFailure",
  error: "unknown",
  last_assistant_message: "API Error: 402 You have reached your quota",
};

const spent = (instead, settings = PAUSE) => nearlySpent(instead, settings, 1);

/** The exit code of the hook after a refusal. */
async function refuse(box, fields = {}, changes = {}) {
  const stdin = () => eventOf({ ...REFUSAL, ...fields });
  return (await box.run("hook", { stdin, ...changes })).code;
}

Deno.test("it waits for the reset, wakes the agent, and then tells of the refusal", async () => {
  await using box = spent();
  assertEquals([await refuse(box), minutes(box)], [WAKE, 60]);
  const answer = await hook(box, "", {
    ...PROMPT,
    prompt: "<task-notification>",
  });
  const told =
    /The job was refused at 11:52 \(a: 5h spent, resets 12:52\), and zenmux-usage let it go on at 12:52.\n.*5h at 0%/;
  assertMatch(context(answer), told);
  assertMatch(answer.systemMessage, told);
});

Deno.test("nothing but a spent window that resets in time wakes an agent", async () => {
  const error = (text) => ({ last_assistant_message: `API Error: ${text}` });
  const always = (reply) => () => success(reply);
  const cases = {
    "no pause_at": [spent(undefined, "hook: {stop_at: 95}")],
    "a short max_wait": [
      spent(undefined, "hook: {pause_at: 95, max_wait: 5m}"),
    ],
    "a bad config": [spent(undefined, "hook: [")],
    "quota left": [spent(always(using(0.99, 0)))],
    "a spent week": [spent(always(using(1, 1)))],
    "no reading": [spent(offline)],
    "our key refused": [spent(() => failure(403, "No"))],
    "a ban": [spent(always({ ...using(1, 0), account_status: "banned" }))],
    "an outage": [spent(), error("529 Overloaded")],
    "the agent's key refused": [spent(), error("401 Invalid key")],
    "no credit": [spent(), error('402 {"type": "insufficient_credit"}')],
    "no connection": [spent(), { ...error("Lost"), error: "server_error" }],
    "a sub-task": [spent(), { agent_id: "sub" }],
    "a run that exits": [spent(), {
      hook_event_name: "session.error",
      is_unattended: true,
    }],
  };
  for (const [name, [sandbox, fields]] of Object.entries(cases)) {
    await using box = sandbox;
    assertEquals([await refuse(box, fields), minutes(box)], [0, 0], name);
  }
});

Deno.test("a window that never resets wakes nobody", async () => {
  await using box = spent(() => success(using(1, 0)));
  assertEquals([await refuse(box), minutes(box)], [0, 75]);
});

Deno.test("a conversation is woken once for each reset", async () => {
  // After an early reset, another machine spends the same window again.
  await using box = spent((minute) =>
    minute >= 9 && minute < 10 ? success(using(0, 0)) : null
  );
  const codes = await together(box, [
    (sleep) => refuse(box, {}, { sleep }),
    (sleep) => refuse(box, {}, { sleep }),
  ]);
  assertEquals([codes.sort(), minutes(box)], [[0, WAKE], 9]);
  box.now += 120_000;
  assertEquals([await refuse(box), minutes(box)], [0, 11]);
  assertEquals(await refuse(box, { session_id: "two" }), WAKE);
});

Deno.test("a prompt, /clear, quitting or a changed config ends the wait without a wake", async () => {
  const quit = Promise.withResolvers();
  const cases = [
    [(box) => hook(box, "", PROMPT)],
    [(box) => hook(box, "", { hook_event_name: "SessionEnd" })],
    [(box) => box.config("accounts: [{name: a, api_key: k}]")],
    [() => quit.resolve(), { stopRequest: () => quit.promise }],
  ];
  for (const [action, changes] of cases) {
    await using box = spent();
    const clock = after(box, 10, () => action(box));
    const code = await refuse(box, {}, { ...clock, ...changes });
    assertEquals([code, minutes(box)], [0, 10], String(action));
    box.now += HOUR;
    assertEquals(/was refused/.test(JSON.stringify(await hook(box))), false);
  }
});

Deno.test("Codex waits before it repeats a refused call", async () => {
  await using box = spent();
  const codex = (hook_event_name, attempt_number) =>
    hook(box, "", { hook_event_name, attempt_number, turn_id: "1" });
  await codex("UserPromptSubmit");
  await codex("PreModelRequest", 1);
  assertEquals(minutes(box), 0);
  await codex("PreModelRequest", 2);
  assertEquals(minutes(box), 60);
  assertMatch(context(await codex("PostToolUse")), /The job was refused/);
});

Deno.test("the settings turn only the hook's own wake into exit code 2", {
  ignore: IS_WINDOWS,
}, async () => {
  await using box = new Sandbox();
  const { hooks } = JSON.parse((await box.run("hook --setup claude")).stdout);
  for (const code of [0, 1, 2, WAKE, 127]) {
    box.replaceCommand(`exit ${code}`);
    for (const [event, [{ hooks: [{ command }] }]] of Object.entries(hooks)) {
      const status = await box.program("sh", ["-c", command]).output();
      const wakes = code === WAKE && event === "StopFailure";
      assertEquals(status.code, wakes ? 2 : 0, `${event} ${code}`);
    }
  }
});

Deno.test(
  "the manual's recipe goes on after spent quota, and after nothing else",
  {
    ignore: IS_WINDOWS,
  },
  async () => {
    const fails = "echo start; : >spent; return 1";
    const cases = [
      ["echo start", "echo again", "start\n", 0],
      ["echo start; return 3", "echo again", "start\n", 3],
      [fails, "echo again", "start\nagain\n", 0],
      [fails, "echo again; return 4", "start\nagain\n", 4],
      [fails, "echo x; : >spent; return 5", "start\nx\nx\nx\n", 5],
      ["test ! -e spent && echo start", "echo again", "start\n", 0, "spent"],
    ];
    await Promise.all(cases.map(async ([start, goOn, printed, code, file]) => {
      // While the file `spent` exists, two readings say so. Then it has reset.
      let readings = 0;
      await using box = new Sandbox({
        work: quota(() => {
          box.now = Date.now();
          const path = `${box.home}/spent`;
          const isSpent = [...Deno.readDirSync(box.home)]
            .some(({ name }) => name === "spent");
          if (isSpent && ++readings % 2 === 0) Deno.removeSync(path);
          return success(subscription(Date.now(), [isSpent ? 1 : 0, 100]));
        }),
      });
      box.putOnPath();
      if (file) box.write(file, "");
      const result = await box.shell(`set +e\n${recipeWith({ start, goOn })}`);
      assertEquals([result.stdout, result.code], [printed, code], start);
    }));
  },
);

Deno.test("a refusal with HTTP 429 is resumed too", async () => {
  await using box = spent();
  const fields = {
    error: "rate_limit",
    last_assistant_message: "API Error: 429 Usage limit reached for 5 hour",
  };
  assertEquals([await refuse(box, fields), minutes(box)], [WAKE, 60]);
});

Deno.test("a run without a person is woken only once for a reset too", async () => {
  await using box = spent((minute) =>
    minute >= 9 && minute < 10 ? success(using(0, 0)) : null
  );
  const pi = { hook_event_name: "turn_failed", is_unattended: true };
  assertEquals([await refuse(box, pi), minutes(box)], [WAKE, 9]);
  box.now += 120_000;
  assertEquals([await refuse(box, pi), minutes(box)], [0, 11]);
});

Deno.test("a program on the Agent SDK is woken", async () => {
  await using box = spent();
  Object.assign(box.env, UNATTENDED);
  assertEquals([await refuse(box), minutes(box)], [WAKE, 60]);
});
