/** The files for pi and opencode, with a fake agent and a fake command. */
import process from "node:process";
import { assert, assertEquals } from "@std/assert";
import opencode from "../../integrations/opencode.js";
import piExtension from "../../integrations/pi.ts";
import { eventually } from "../support/checks.ts";
import {
  answering,
  FakeCommand,
  KEY,
  STOP,
  TELL,
  test,
  WAITING,
} from "./fake_command.ts";

// Each fake agent's `prompt` and `useTool` give the text that was added for the
// model.

function fakePi() {
  const handlers = {};
  piExtension({ on: (name, handler) => handlers[name] = handler });
  const controller = new AbortController();
  const ctx = {
    hasUI: true,
    model: { provider: "mine", baseUrl: "https://gw.invalid" },
    modelRegistry: { getApiKeyAndHeaders: () => ({ apiKey: KEY }) },
    signal: controller.signal,
    sessionManager: { getSessionId: () => "one" },
    ui: {
      notify: (text) => agent.shown.push(text),
      setStatus: (_key, text) => agent.footer = text,
    },
    abort: () => agent.stops++,
  };
  const agent = {
    events: ["before_agent_start", "turn_end"],
    modelCall: () => agent.emit("before_provider_request"),
    /** Gives whether the job was made to go on. */
    async refuse() {
      const message = { errorMessage: "402 Spent" };
      await agent.emit("turn_end", { outcome: "error", message });
      return agent.emit("agent_before_settle")?.continue === true;
    },
    type: () => agent.emit("input"),
    shown: [],
    stops: 0,
    emit: (name, event = {}) => handlers[name](event, ctx),
    async prompt(source = "interactive") {
      agent.emit("input", { source });
      const result = await agent.emit("before_agent_start", {
        prompt: "PRIVATE",
      });
      return result.message?.content;
    },
    async useTool() {
      const entries = [{ type: "custom" }];
      const result = await agent.emit("turn_end", {
        toolResults: ["PRIVATE"],
        entries,
      });
      if (result) assertEquals(result.entries[0], entries[0]);
      return result?.entries[1].content;
    },
    compact: () => agent.emit("session_compact"),
    abort: () => controller.abort(),
  };
  return agent;
}

function fakeOpencode(...args) {
  const provider = {
    options: { baseURL: "https://gw.invalid" },
    key: KEY,
    models: {},
  };
  const providers = [{ id: "mine", ...provider }];
  const model = { providerID: "mine" };
  const client = {
    tui: {
      showToast: ({ body }) =>
        Promise.resolve(agent.shown.push(...body.message.split("\n"))),
    },
    session: {
      abort: () => Promise.resolve(agent.stops++),
      promptAsync: (request) => Promise.resolve(agent.wakes.push(request)),
    },
    config: { providers: () => Promise.resolve({ data: { providers } }) },
  };
  const { argv } = process;
  process.argv = ["bun", "opencode", ...args];
  const hooks = opencode.server({ client });
  process.argv = argv;
  const input = { sessionID: "one", args: "PRIVATE", provider, model };
  const agent = {
    events: ["chat.message", "tool.execute.after"],
    shown: [],
    stops: 0,
    wakes: [],
    hooks,
    modelCall: () => hooks["chat.params"](input),
    async refuse() {
      const error = { data: { statusCode: 402, responseBody: "Spent" } };
      const waiting = agent.emit("session.error", { ...input, error });
      agent.emit("session.idle");
      await waiting;
      return agent.wakes.length > 0;
    },
    type: () => agent.emit("session.created", { info: { id: "two" } }),
    emit: (type, properties = input) =>
      hooks.event({ event: { type, properties } }),
    async prompt() {
      const parts = [{ id: "prt_1", text: "PRIVATE" }];
      await hooks["chat.message"](input, {
        message: { id: "msg_1", model, agent: "build", system: "Be brief" },
        parts,
      });
      return parts[1]?.text;
    },
    async useTool() {
      const result = { output: "PRIVATE" };
      await hooks["tool.execute.after"](input, result);
      await hooks["chat.params"](input);
      const [output, added] = result.output.split("\n\n");
      assertEquals(output, "PRIVATE");
      return added;
    },
    compact: () => agent.emit("session.compacted"),
    abort: () => agent.emit("session.idle"),
  };
  return agent;
}

for (const [name, fakeAgent] of [["pi", fakePi], ["opencode", fakeOpencode]]) {
  test(`${name} tells the model and the user, and sends nothing private`, async () => {
    using command = new FakeCommand(answering(TELL));
    const agent = fakeAgent();
    assertEquals(await agent.prompt(), "For the model");
    assertEquals(await agent.useTool(), "For the model");
    assertEquals([agent.shown, agent.stops], [
      ["For the user", "For the user"],
      0,
    ]);
    assertEquals(
      command.inputs.slice(0, 2).map(({ is_typed: _, ...input }) => input),
      agent.events.map((event) => ({
        session_id: "one",
        hook_event_name: event,
        is_unattended: false,
        reads_stderr: true,
        provider_id: "mine",
        base_url: "https://gw.invalid",
        key_prefix: "sk-payg-",
      })),
    );
    assert(!command.read("inputs").includes("PRIVATE"));
  });

  test(`${name} reports a compaction with its next call only`, async () => {
    using command = new FakeCommand("");
    const agent = fakeAgent();
    await agent.prompt();
    agent.compact();
    await agent.modelCall();
    await agent.useTool();
    await agent.useTool();
    assertEquals(
      command.inputs.filter(({ source }) => source === "compact")
        .map((input) => input.hook_event_name),
      [agent.events[1]],
    );
  });

  test(`${name} stops the agent when the hook says so, and only then`, async () => {
    using _command = new FakeCommand(
      `[ -e said ] || ${answering(STOP)}; echo > said`,
    );
    const agent = fakeAgent();
    assertEquals(await agent.useTool(), "For the model");
    assertEquals([agent.shown, agent.stops], [["For the user", "Stopped"], 1]);
    await agent.useTool();
    assertEquals(agent.stops, 1);
  });

  test(`${name} waits for the hook, until the user's abort sends it SIGTERM`, async () => {
    using command = new FakeCommand(WAITING);
    const agent = fakeAgent();
    let isWaiting = true;
    const step = agent.useTool().finally(() => isWaiting = false);
    await eventually(() => command.read("waiting"));
    assert(isWaiting);
    agent.abort();
    assertEquals(await step, undefined);
    assertEquals(await eventually(() => command.read("signal")), "TERM\n");
  });

  test(`${name} says that a pause has started, while it lasts`, async () => {
    const notice = `${answering({ notice: "Pausing" })} >&2`;
    using _command = new FakeCommand(`${notice}; ${WAITING}`);
    const agent = fakeAgent();
    const step = agent.useTool();
    assertEquals(await eventually(() => agent.shown[0]), "Pausing");
    agent.abort();
    await step;
  });

  test(`${name} starts the command through cmd.exe on Windows`, async () => {
    using command = new FakeCommand("");
    const script = `#!/bin/sh\necho "$@" > '${command.folder}/arguments'`;
    Deno.writeTextFileSync(`${command.folder}/cmd.exe`, script, {
      mode: 0o700,
    });
    const platform = Object.getOwnPropertyDescriptor(process, "platform");
    Object.defineProperty(process, "platform", { get: () => "win32" });
    await fakeAgent().modelCall()
      .finally(() => Object.defineProperty(process, "platform", platform));
    assertEquals(command.read("arguments"), '/d /s /c "zenmux-usage hook"\n');
  });

  test(`${name} can be stopped before a model call`, async () => {
    using _command = new FakeCommand("", answering(STOP));
    const agent = fakeAgent();
    await agent.modelCall();
    assertEquals(agent.stops, 1);
  });

  test(`${name} goes on after a refusal only if the hook wakes it`, async () => {
    for (const code of [0, 1, 2, 9]) {
      using command = new FakeCommand(`exit ${code}`);
      assertEquals(await fakeAgent().refuse(), code === 9);
      assertEquals(command.inputs[0].error_details, "402 Spent");
    }
  });

  test(`${name} stops waiting after a refusal when the user starts anew`, async () => {
    using command = new FakeCommand(`${WAITING}; exit 9`);
    const agent = fakeAgent();
    const wakes = agent.refuse();
    await eventually(() => command.read("waiting"));
    agent.type();
    assertEquals(await wakes, false);
  });

  test(`${name} is not harmed by a missing or failing command`, async () => {
    const scripts = [
      undefined,
      `${answering(STOP)}; exit 2`,
      "echo Not JSON",
      "echo null",
    ];
    for (const script of scripts) {
      using _command = new FakeCommand(script);
      const agent = fakeAgent();
      assertEquals(
        [await agent.prompt(), await agent.useTool(), agent.shown, agent.stops],
        [undefined, undefined, [], 0],
      );
    }
  });
}

test("pi never holds a finished job, and shows the line in its footer", async () => {
  using command = new FakeCommand(answering(STOP));
  const agent = fakePi();
  await agent.emit("turn_end", { toolResults: [] });
  agent.emit("agent_settled");
  assertEquals(await eventually(() => agent.footer), "5h 92%");
  assertEquals([command.inputs, agent.stops], [[], 0]);
});

test("opencode names a sub-task under its main session", async () => {
  using command = new FakeCommand("");
  const { emit, hooks } = fakeOpencode();
  emit("session.created", { info: { id: "child", parentID: "one" } });
  emit("session.created", { info: { id: "grandchild", parentID: "child" } });
  await hooks["tool.execute.after"]({ sessionID: "grandchild" }, {
    output: "",
  });
  const [{ session_id, agent_id }] = command.inputs;
  assertEquals([session_id, agent_id], ["one", "grandchild"]);
});

test("opencode adds the text to the result of an MCP tool", async () => {
  using _command = new FakeCommand(answering(TELL));
  const result = { content: [] };
  await fakeOpencode().hooks["tool.execute.after"](
    { sessionID: "one" },
    result,
  );
  assertEquals(result, { content: [{ type: "text", text: "For the model" }] });
});

test("opencode forgets a stop that the user's abort has overtaken", async () => {
  using _command = new FakeCommand(answering(STOP));
  const agent = fakeOpencode();
  await agent.hooks["tool.execute.after"]({ sessionID: "one" }, { output: "" });
  agent.abort();
  await agent.modelCall();
  assertEquals(agent.stops, 0);
});

test("opencode repeats its notice until the pause ends", async () => {
  const notice = `${answering({ notice: "Pausing" })} >&2`;
  using _command = new FakeCommand(`${notice}; ${WAITING}`);
  const { setInterval } = globalThis;
  globalThis.setInterval = (remind) => setInterval(remind, 10);
  const agent = fakeOpencode();
  const step = agent.useTool();
  await eventually(() => agent.shown.length > 2)
    .finally(() => globalThis.setInterval = setInterval);
  agent.abort();
  await step;
  assertEquals([...new Set(agent.shown.splice(0))], ["Pausing"]);
  await new Promise((resolve) => setTimeout(resolve, 50));
  assertEquals(agent.shown, []);
});

test("pi: a compaction is paused or stopped, unless a person asked for it", async () => {
  using command = new FakeCommand(answering(STOP));
  const agent = fakePi();
  const compact = (reason) => agent.emit("session_before_compact", { reason });
  assertEquals(await compact("manual"), undefined);
  assertEquals([await compact("threshold"), agent.stops], [
    { cancel: true },
    1,
  ]);
  // pi compacts between a typed prompt and the start of its job.
  agent.emit("input", { source: "interactive" });
  assertEquals(await compact("threshold"), undefined);
  assertEquals(command.inputs.map((input) => input.hook_event_name), [
    "session_before_compact",
  ]);
});

test("pi: a prompt from an extension is not typed", async () => {
  using command = new FakeCommand(answering({}));
  const agent = fakePi();
  await agent.prompt("extension");
  await agent.prompt();
  assertEquals(command.inputs.map(({ is_typed }) => is_typed), [false, true]);
});

test("opencode: a run is unattended after flags, and when it attaches to a server", async () => {
  const permission = [{ permission: "question", action: "deny", pattern: "*" }];
  const cases = [
    [["--log-level", "ERROR", "run", "Job"], {}, true],
    [["serve"], { permission }, true],
    [["serve"], {}, false],
    [[], {}, false],
  ];
  for (const [args, info, isUnattended] of cases) {
    using command = new FakeCommand(answering({}));
    const agent = fakeOpencode(...args);
    agent.emit("session.created", { info: { id: "one", ...info } });
    await agent.prompt();
    const [{ is_unattended, is_typed }] = command.inputs;
    assertEquals([is_unattended, is_typed], [isUnattended, !isUnattended]);
  }
});

test("opencode: in a server, only a session's own end or /undo cancels its resume", async () => {
  const revert = { messageID: "msg_1" };
  const cases = [
    ["session.created", { id: "two" }, true],
    ["session.deleted", { id: "two" }, true],
    ["session.updated", { id: "two", revert }, true],
    ["session.updated", { id: "one" }, true],
    ["session.updated", { id: "one", revert }, false],
    ["session.deleted", { id: "one" }, false],
  ];
  for (const [type, info, wakes] of cases) {
    using command = new FakeCommand(
      "echo > waiting; for _ in $(seq 200); do [ -e reset ] && exit 9; sleep 0.05; done",
    );
    const agent = fakeOpencode("serve");
    const refusal = agent.refuse();
    await eventually(() => command.read("waiting"));
    agent.emit(type, { info });
    Deno.writeTextFileSync(`${command.folder}/reset`, "");
    assertEquals(await refusal, wakes, `${type} ${JSON.stringify(info)}`);
  }
});

test("opencode: a resume keeps the message's agent, model and system", async () => {
  using _command = new FakeCommand("exit 9");
  const agent = fakeOpencode();
  await agent.prompt();
  await agent.refuse();
  const model = { providerID: "mine" };
  const body = { agent: "build", model, system: "Be brief", parts: [] };
  assertEquals(agent.wakes, [{ path: { id: "one" }, body }]);
});
