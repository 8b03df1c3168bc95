/** Our file in opencode 2, with a fake agent and a fake command. */
import { assert, assertEquals } from "@std/assert";
import opencode from "../../integrations/opencode.js";
import { OPENCODE } from "../../lib/agents/opencode/agent.ts";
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

const USER = { id: "msg_1", role: "user" };
const REPLY = { id: "msg_2", role: "assistant" };
const RESULT = { role: "tool" };
const NOTE = {
  role: "user",
  content: [{ type: "text", text: "For the model" }],
};

async function fakeOpencode2() {
  const hooks = {};
  const events = new TransformStream();
  const settings = { baseURL: "https://zenmux.ai/api/v1" };
  const model = { providerID: "mine", id: "model" };
  const agent = {
    shown: [],
    stops: 0,
    /** Sends a prompt, as the terminal does or as `opencode run` does. */
    prompt: (from) =>
      hooks.prompt({
        sessionID: "one",
        prompt: { text: "PRIVATE", ...from === "terminal" && { agents: [] } },
      }),
    /** Gives the messages that the model would get. */
    async modelCall(messages = [USER], sessionID = "one") {
      await hooks.context({ sessionID, model, messages });
      return messages;
    },
    compact: () => hooks.compaction({ sessionID: "one", model }),
    async fail(decision = { retry: false }) {
      const error = { status: 402, response: { body: "Spent" } };
      const event = { sessionID: "one", error, decision };
      await hooks.retry(event);
      return event.decision;
    },
    interrupt: () =>
      events.writable.getWriter().write({
        type: "session.execution.interrupted",
        data: { sessionID: "one" },
      }),
  };
  await opencode.setup({
    session: {
      hook: (name, handler) => hooks[name] = handler,
      get: ({ sessionID }) => sessionID === "child" ? { parentID: "one" } : {},
      synthetic({ description }) {
        agent.shown.push(description);
        return Promise.resolve({ id: "msg_3" });
      },
      interrupt: () => agent.stops++,
    },
    event: { subscribe: () => events.readable },
    provider: { get: () => ({ data: { settings } }) },
    model: { list: () => ({ data: [model] }) },
    integration: {
      connection: { active: () => ({}), resolve: () => ({ key: KEY }) },
    },
  });
  return agent;
}

test("opencode 2: the hook learns the stage, the driver and the billing, and nothing private", async () => {
  using command = new FakeCommand("");
  const agent = await fakeOpencode2();
  await agent.prompt("run");
  await agent.modelCall();
  await agent.prompt("terminal");
  await agent.modelCall();
  await agent.compact();
  await agent.modelCall();
  await agent.modelCall([USER], "child");
  assertEquals(
    command.inputs.map((fields) => [
      OPENCODE.events[fields.hook_event_name],
      OPENCODE.driverOf({ fields }),
      fields.source ?? fields.agent_id,
    ]),
    [
      ["prompt", "nobody", undefined],
      ["prompt", "program", undefined],
      ["model_call", "program", undefined],
      ["after_tools", "program", "compact"],
      ["after_tools", "program", "child"],
    ],
  );
  for (const fields of command.inputs) {
    assertEquals([fields.session_id, OPENCODE.billingOf({ fields })], [
      "one",
      "pay_as_you_go",
    ]);
  }
  assert(!command.read("inputs").includes("PRIVATE"));
});

test("opencode 2: the model's text keeps its place, and goes with its message", async () => {
  using _command = new FakeCommand(
    `[ -e said ] || ${answering(TELL)}; echo > said`,
  );
  const agent = await fakeOpencode2();
  const start = [USER, REPLY, RESULT];
  const later = { id: "msg_3", role: "assistant" };
  assertEquals(await agent.modelCall([...start]), [...start, NOTE]);
  assertEquals(await agent.modelCall([...start, later, RESULT]), [
    ...start,
    NOTE,
    later,
    RESULT,
  ]);
  assertEquals(await agent.modelCall([USER]), [USER]);
});

test("opencode 2: the text for the user reaches no model, and causes no model call", async () => {
  using _command = new FakeCommand(
    `[ -e said ] || ${answering({ systemMessage: "Low" })}; echo > said`,
  );
  const agent = await fakeOpencode2();
  await agent.prompt("terminal");
  await agent.modelCall();
  const shown = { id: "msg_3", role: "user" };
  const messages = await agent.modelCall([USER, REPLY, RESULT, shown]);
  assertEquals([agent.shown, messages, agent.stops], [["Low"], [
    USER,
    REPLY,
    RESULT,
  ], 0]);
  await agent.modelCall([USER, REPLY, shown]);
  assertEquals(agent.stops, 1);
});

test("opencode 2 is stopped before a model call, and before a compaction", async () => {
  using _command = new FakeCommand(answering(STOP));
  const agent = await fakeOpencode2();
  await agent.modelCall();
  await agent.compact();
  assertEquals(agent.stops, 2);
});

test("opencode 2: an interruption ends the pause", async () => {
  using command = new FakeCommand(WAITING);
  const agent = await fakeOpencode2();
  const call = agent.modelCall();
  await eventually(() => command.read("waiting"));
  await agent.interrupt();
  await call;
  assertEquals(await eventually(() => command.read("signal")), "TERM\n");
});

test("opencode 2 repeats a refused call only if the hook wakes it", async () => {
  for (const code of [0, 1, 9]) {
    using command = new FakeCommand(`exit ${code}`);
    const agent = await fakeOpencode2();
    const own = { retry: true, delay: 2000 };
    assertEquals(await agent.fail(own), own);
    assertEquals((await agent.fail()).retry, code === 9);
    assertEquals(command.inputs.map((input) => input.error_details), [
      "402 Spent",
    ]);
  }
});

test("opencode 2: a new prompt ends the wait after a refusal", async () => {
  using command = new FakeCommand(`${WAITING}; exit 9`);
  const agent = await fakeOpencode2();
  const decision = agent.fail();
  await eventually(() => command.read("waiting"));
  await agent.prompt("terminal");
  assertEquals(await decision, { retry: false });
});
