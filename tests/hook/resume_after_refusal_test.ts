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
} from "../support/agent.ts";
import { IS_WINDOWS } from "../support/checks.ts";
import { unified } from "../support/fake_anthropic.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { recipeWith } from "../support/manual.ts";
import { HOUR, MINUTE, subscription } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import {
  nearlySpent,
  offline,
  probing,
  quota,
  using,
} from "../support/scenes.ts";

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
    "our key refused": [spent(() => failure(403, "No"))],
    "a ban": [spent(always({ ...using(1, 0), account_status: "banned" }))],
    "an outage": [spent(), error("529 Overloaded")],
    "the agent's key refused": [spent(), error("401 Invalid key")],
    "the agent's key refused with 403": [spent(), error("403 Invalid API key")],
    "no credit, and no spent window": [
      spent(always(using(0.5, 0))),
      error('402 {"type": "insufficient_credit"}'),
    ],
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

Deno.test("a spent window is waited for, whatever the config or the error says about credit", async () => {
  const configs = [{}, { extra_usage: true }, {
    extra_usage: true,
    budget: { day: 10 },
  }];
  for (const config of configs) {
    for (
      const type of [
        "quote_exceeded",
        "insufficient_credit",
        "reject_no_credit",
      ]
    ) {
      await using box = spent();
      const account = { name: "a", api_key: keyOf("a"), ...config };
      box.config(JSON.stringify({ accounts: [account] }));
      const last_assistant_message = `API Error: 402 {"type": "${type}"}`;
      const stdin = () => eventOf({ ...REFUSAL, last_assistant_message });
      const { code } = await box.run("hook --default-pause-at 5h=95", {
        stdin,
      });
      assertEquals([code, minutes(box)], [WAKE, 60], type);
    }
  }
});

Deno.test("a wrong flag does not keep a job from being woken", async () => {
  await using box = spent();
  const stdin = () => eventOf(REFUSAL);
  assertEquals((await box.run("hook --bogus", { stdin })).code, WAKE);
});

Deno.test("neither a mistake nor a second account in the config ends the wait", async () => {
  const second = `[{"name":"b","api_key":"${keyOf("b")}"},`;
  for (const [from, to] of [[/^/, "["], ["[", second]]) {
    await using box = spent();
    const path = ".config/zenmux-usage/config.yaml";
    const edit = after(
      box,
      5,
      () => box.config(box.read(path).replace(from, to)),
    );
    assertEquals([await refuse(box, {}, edit), minutes(box)], [WAKE, 60], to);
  }
});

Deno.test("an error about billing is resumed if a window is spent", async () => {
  await using box = spent();
  const fields = { error: "billing_error", last_assistant_message: "" };
  assertEquals([await refuse(box, fields), minutes(box)], [WAKE, 60]);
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
          return success(subscription(Date.now(), [isSpent ? 1 : 0, 2000]));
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

Deno.test("a 403 is resumed if our own reading shows a spent window", async () => {
  await using box = spent();
  const fields = {
    error: "authentication_failed",
    last_assistant_message:
      "Please run /login · API Error: 403 Key limit exceeded",
  };
  assertEquals([await refuse(box, fields), minutes(box)], [WAKE, 60]);
});

/** The window is at 90% in the first minute, and the next requests fail. */
function failingUntil(end, fail) {
  return spent((minute) =>
    minute < 1 ? success(using(0.9, 0)) : minute < end ? fail() : null
  );
}

async function incidents(box) {
  const { stdout } = await box.run("doctor --json");
  return JSON.parse(stdout).incidents.map(({ kind, reason }) =>
    `${kind} ${reason}`
  );
}

const rateLimited = () => failure(422, "Slow down");

Deno.test("it keeps asking until a reading from after the refusal settles it", async () => {
  const cases = [
    [() => failure(503, "Down"), ""],
    [offline, "--max-age 30m"],
    [rateLimited, ""],
    [rateLimited, "--max-age 0"],
  ];
  for (const [fail, args] of cases) {
    await using box = failingUntil(5.5, fail);
    await hook(box, args);
    box.now += MINUTE;
    const stdin = () => eventOf(REFUSAL);
    const { code } = await box.run(`hook ${args}`, { stdin });
    assertEquals([code, minutes(box)], [WAKE, 60], `${fail} ${args}`);
    const failed = box.requests.filter(({ at }) =>
      at > NOW && at < NOW + 5.5 * MINUTE
    );
    assertEquals(failed.length, fail === rateLimited ? 5 : 19);
    assertEquals(await incidents(box), [
      "refusal a: 5h spent, resets 12:52",
      "resume a: 5h at 0%, 7d at 30%",
    ]);
  }
});

Deno.test("a reading that was asked for before the refusal settles nothing", async () => {
  // A probe is repeated only after 15 minutes.
  const reply = { headers: unified(NOW) };
  await using box = probing(reply, "hook: {account: claude, pause_at: 95}");
  await hook(box);
  box.now += MINUTE;
  reply.headers = unified(NOW, { "5h-utilization": 1, status: "rejected" });
  const reset = after(box, 47, () => reply.headers = unified(box.now));
  assertEquals([await refuse(box, {}, reset), minutes(box)], [WAKE, 48]);
});

Deno.test("after a refusal it asks during our own long backoff, but obeys Retry-After", async () => {
  const cases = [
    [rateLimited, 60],
    [() => failure(429, "Slow down", { "retry-after": "180" }), 180],
  ];
  for (const [fail, seconds] of cases) {
    await using box = failingUntil(1.5, fail);
    box.now += MINUTE;
    await box.run("line --max-age 10m");
    assertEquals(await refuse(box), WAKE);
    assertEquals((box.requests[1].at - box.requests[0].at) / 1000, seconds);
  }
});

Deno.test("it gives up after 5 minutes, and doctor still has the refusal", async () => {
  await using box = failingUntil(Infinity, offline);
  box.now += MINUTE;
  assertEquals([await refuse(box), minutes(box)], [0, 6]);
  assertEquals(await incidents(box), ["refusal a cannot be read (offline)"]);
});

Deno.test("a refusal is recorded even if it cannot be resumed, or the hook is killed", async () => {
  await using warns = spent(undefined, "");
  await refuse(warns);
  assertEquals(await incidents(warns), ["refusal a: 5h spent, resets 12:52"]);

  await using killed = spent();
  const asked = Promise.withResolvers();
  refuse(killed, {}, { fetch: () => (asked.resolve(), new Promise(() => {})) });
  await asked.promise;
  assertMatch((await incidents(killed)).join(), /^refusal .* was not read$/);
});

Deno.test("a job goes on if its window resets before it can be read", async () => {
  await using box = spent((minute) =>
    minute < 58 ? success(using(0.9, 0)) : minute < 61 ? offline() : null
  );
  await hook(box);
  box.now += 58 * MINUTE;
  assertEquals([await refuse(box), minutes(box)], [WAKE, 61]);
});

Deno.test("a prompt ends the asking too", async () => {
  await using box = failingUntil(4, offline);
  box.now += MINUTE;
  const code = await refuse(
    box,
    {},
    after(box, 2, () => hook(box, "", PROMPT)),
  );
  assertEquals([code, minutes(box)], [0, 2]);
});

Deno.test("offline, Codex waits for a reading at only one of its attempts", async () => {
  await using box = spent(offline);
  for (const attempt_number of [2, 3, 4, 5, 6]) {
    const fields = {
      hook_event_name: "PreModelRequest",
      turn_id: "1",
      attempt_number,
    };
    await hook(box, "", fields);
  }
  assertEquals(minutes(box), 5);
});

Deno.test("a storage that fails during the wait neither cancels the resume nor hides a later prompt", async () => {
  const cases = [[10.1, null, WAKE, 60], [Infinity, null, WAKE, 60], [
    12,
    20,
    0,
    20,
  ]];
  for (const [failsUntil, promptAt, code, end] of cases) {
    await using box = spent();
    await hook(box, "", PROMPT);
    const storage = () => {
      const minute = (box.now - NOW) / MINUTE;
      if (minute >= 10 && minute < failsUntil) {
        throw new Error("disk I/O error");
      }
      return box.storage;
    };
    const clock = promptAt && after(box, promptAt, () => hook(box, "", PROMPT));
    assertEquals([await refuse(box, {}, { ...clock, storage }), minutes(box)], [
      code,
      end,
    ]);
  }
});

Deno.test("the end of claude -p records the refusal that its hook could not", async () => {
  const reply = (text, isApiErrorMessage) => ({
    type: "assistant",
    isApiErrorMessage,
    message: { content: [{ type: "text", text }] },
  });
  const refused = reply(REFUSAL.last_assistant_message, true);
  const cases = [
    [[refused, { type: "last-prompt" }], ["refusal a: 5h spent, resets 12:52"]],
    [[refused, reply("The quota is back.", false)], []],
    [[reply("API Error: 529 Overloaded", true)], []],
  ];
  for (const [rows, recorded] of cases) {
    await using box = spent();
    Object.assign(box.env, UNATTENDED);
    const text = rows.map((row) => JSON.stringify(row)).join("\n");
    const transcript_path = box.write("transcript.jsonl", text);
    await hook(box, "", { hook_event_name: "SessionEnd", transcript_path });
    assertEquals([await incidents(box), minutes(box)], [recorded, 0]);
  }
});
