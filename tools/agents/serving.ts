/** opencode as a server, with several sessions and clients. */
import { assertEquals } from "@std/assert";
import type { Fixture } from "./fixture.ts";
import { REFUSED } from "./resuming.ts";
import {
  assertFinished,
  LOW,
  PAUSE,
  type Scenario,
  served,
} from "./scenario.ts";
import { PROMPT } from "./scripted_model.ts";
import { sleep, until } from "./terminal.ts";

const PORT = "4096";
const ORIGIN = `http://127.0.0.1:${PORT}`;
const SYSTEM = "Work without asking.";

export const SERVING: Scenario[] = [{
  title: "goes on after a refusal in a server, though another session opens",
  quota: REFUSED,
  agents: ["opencode"],
  async run(fixture) {
    await using _server = await startServer(fixture);
    await startRefusedJob(fixture);
    await post("/session");
    await until(() => served(fixture).length > 2, "The job did not go on");
    assertFinished(fixture);
    const hasSystem = fixture.calls.map(({ texts }) =>
      texts.join().includes(SYSTEM)
    );
    assertEquals(hasSystem, [true, true, true, true]);
  },
}, {
  title: "stays stopped after a refusal in a server, if the job is undone",
  quota: REFUSED,
  agents: ["opencode"],
  async run(fixture) {
    await using _server = await startServer(fixture);
    const session = await startRefusedJob(fixture);
    const [first] = await (await fetch(`${ORIGIN}${session}/message`)).json();
    await post(`${session}/revert`, { messageID: first.info.id });
    await sleep(fixture.quota.resetsAt! + 8000 - Date.now());
    assertEquals(fixture.calls.length, 2, "The job went on");
  },
}, {
  title: "is stopped in a run that attaches to a server, or has flags first",
  quota: { ...LOW, weekPercent: 96 },
  agents: ["opencode"],
  async run(fixture) {
    const { agent, calls, quota } = fixture;
    await using _server = await startServer(fixture);
    await fixture.runJob([...agent.args, "--attach", ORIGIN]);
    assertEquals([calls.length, quota.readings > 0], [0, true]);
    await fixture.runJob(["--log-level", "ERROR", ...agent.args]);
    assertEquals(calls.length, 0, "The agent went on");
  },
}];

async function startServer(fixture: Fixture): Promise<AsyncDisposable> {
  await fixture.installHook(PAUSE);
  const child = fixture.home.start([fixture.program, "serve", "--port", PORT]);
  const ended = child.output();
  const answers = () =>
    fetch(`${ORIGIN}/session`, { signal: AbortSignal.timeout(5000) })
      .then((reply) => reply.json(), () => null);
  await until(answers, "The server did not start");
  return {
    async [Symbol.asyncDispose]() {
      child.kill();
      await ended;
    },
  };
}

/** Gives the path of the job's session, once the hook is waiting. */
async function startRefusedJob({ calls }: Fixture): Promise<string> {
  const { id } = JSON.parse(await post("/session", { title: "Job" }));
  const parts = [{ type: "text", text: PROMPT }];
  await post(`/session/${id}/prompt_async`, { system: SYSTEM, parts });
  await until(() => calls.length > 1, "No call was refused");
  await sleep(3000);
  return `/session/${id}`;
}

async function post(path: string, body: object = {}): Promise<string> {
  const reply = await fetch(ORIGIN + path, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${path} gave ${reply.status}: ${text}`);
  return text;
}
