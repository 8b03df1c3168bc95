/** A model that follows a script, and is refused while the quota is spent. */
import type { Handler } from "../../tests/support/serve.ts";
import type { ModelApi, Reply, ToolCall } from "./model_apis.ts";
import type { Quota } from "./quota.ts";

export const PROMPT = "Do the job.";
export const SUBTASK_PROMPT = "Do one part of it.";
export const LAST_WORDS = "The job is finished.";

/** The tools of each reply. The reply after the last of them ends the job. */
export interface Script {
  main: ToolCall[][];
  subtask?: ToolCall[][];
}

/** What the usual script's commands print. None contains its own output. */
export const TOOL_OUTPUTS: string[] = ["step 1 done", "step 2 done"];

export const USUAL_SCRIPT: Script = {
  main: [["printf 'step %s done' 1"], ["printf 'step %s done' 2"]],
};

export interface ModelCall {
  /** When the request came, in milliseconds since the epoch. */
  at: number;
  /** Every string in the request, which holds the whole conversation so far. */
  texts: string[];
  /** Whether it is from another conversation than the job's own. */
  isSubtask: boolean;
  /** It is `null` if the call was refused. */
  reply: Reply | null;
}

interface Options {
  api: ModelApi;
  script: Script;
  quota: Quota;
  /** Each call of the job is appended to this. */
  calls: ModelCall[];
  /** The time of each other call is appended to this. */
  sideCalls: number[];
}

export function scriptedModel(
  { api, script, quota, calls, sideCalls }: Options,
): Handler {
  return async (request) => {
    const at = Date.now();
    const body = await request.json();
    // A request without tools is not the job's. It asks for a title, or for
    // a summary.
    if (!body.tools?.length) {
      sideCalls.push(at);
      return stream(api({ text: "Job" }, "title"));
    }

    const texts = stringsIn(body);
    const isSubtask = !texts.some((text) => text.includes(PROMPT));
    const step =
      calls.filter((call) => call.reply && call.isSubtask === isSubtask).length;
    const tools = (isSubtask ? script.subtask : script.main)?.[step];
    const planned = tools ? { tools } : { text: LAST_WORDS };
    const reply = quota.spend() ? planned : null;
    calls.push({ at, texts, isSubtask, reply });
    return reply ? stream(api(reply, String(calls.length))) : refusal();
  };
}

function stream(events: Record<string, unknown>[]): Response {
  const lines = events.map((event) => {
    const name = event.type ? `event: ${event.type}\n` : "";
    return `${name}data: ${JSON.stringify(event)}\n\n`;
  });
  return new Response(lines.join(""), {
    headers: { "content-type": "text/event-stream" },
  });
}

/** ZenMux spells it "quote". */
function refusal(): Response {
  const message = "You have reached your subscription quota limit";
  const error = { code: "402", type: "quote_exceeded", message };
  return Response.json({ error }, { status: 402 });
}

function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return Object.values(value ?? {}).flatMap(stringsIn);
}
