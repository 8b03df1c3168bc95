/** A model that runs one shell command in each reply, and then ends the job. */
import type { Handler } from "../../tests/support/serve.ts";
import type { ModelApi, Reply } from "./model_apis.ts";

/** What the commands print. No command contains its own output. */
export const TOOL_OUTPUTS: string[] = ["step 1 done", "step 2 done"];

export const LAST_WORDS = "The job is finished.";

export interface ModelCall {
  /** When the request came, in milliseconds since the epoch. */
  at: number;
  /** Every string in the request, which holds the whole conversation so far. */
  texts: string[];
  reply: Reply;
}

/** Answers in this API, and appends each request to `calls`. */
export function scriptedModel(api: ModelApi, calls: ModelCall[]): Handler {
  return async (request) => {
    if (request.method !== "POST") return new Response(null, { status: 404 });
    const at = Date.now();
    const texts = stringsIn(await request.json());
    const id = String(calls.length + 1);
    const reply = calls.length < TOOL_OUTPUTS.length
      ? { id, command: `printf 'step %s done' ${id}` }
      : { id, text: LAST_WORDS };
    calls.push({ at, texts, reply });
    const events = api(reply).map((event) =>
      `${event.type ? `event: ${event.type}\n` : ""}data: ${
        JSON.stringify(event)
      }\n\n`
    );
    return new Response(events.join(""), {
      headers: { "content-type": "text/event-stream" },
    });
  };
}

function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return Object.values(value ?? {}).flatMap(stringsIn);
}
