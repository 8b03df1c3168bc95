/** One streamed reply of a model, in each of the APIs that the hosts use. */

/** The model either runs a shell command or ends with a text. */
export type Reply = { id: string; command: string } | {
  id: string;
  text: string;
};

/** Gives the server-sent events that carry a reply. */
export type ModelApi = (reply: Reply) => Record<string, unknown>[];

/** Anthropic's Messages API, for a host whose shell tool has this name. */
export function messagesApi(tool: string): ModelApi {
  return (reply) => {
    const usage = { input_tokens: 10, output_tokens: 10 };
    const [block, delta, stop_reason] = "command" in reply
      ? [{ type: "tool_use", id: `toolu_${reply.id}`, name: tool, input: {} }, {
        type: "input_json_delta",
        partial_json: JSON.stringify({ command: reply.command }),
      }, "tool_use"]
      : [
        { type: "text", text: "" },
        { type: "text_delta", text: reply.text },
        "end_turn",
      ];
    const message = {
      id: `msg_${reply.id}`,
      type: "message",
      role: "assistant",
      model: "scripted",
      content: [],
      usage,
    };
    return [
      { type: "message_start", message },
      { type: "content_block_start", index: 0, content_block: block },
      { type: "content_block_delta", index: 0, delta },
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason }, usage },
      { type: "message_stop" },
    ];
  };
}

/** OpenAI's Responses API, with the shell tool of Codex. */
export function responsesApi(reply: Reply): ReturnType<ModelApi> {
  const response = { id: `resp_${reply.id}` };
  const item = "command" in reply
    ? {
      type: "function_call",
      call_id: `call_${reply.id}`,
      name: "exec_command",
      arguments: JSON.stringify({ cmd: reply.command, login: false }),
    }
    : {
      type: "message",
      role: "assistant",
      content: [{ type: "output_text", text: reply.text }],
    };
  return [
    { type: "response.created", response },
    { type: "response.output_item.done", item },
    { type: "response.completed", response },
  ];
}

/** Google's Gemini API, with the shell tool of Gemini CLI. */
export function geminiApi(reply: Reply): ReturnType<ModelApi> {
  const part = "command" in reply
    ? {
      functionCall: {
        name: "run_shell_command",
        args: { command: reply.command },
      },
    }
    : { text: reply.text };
  const content = { role: "model", parts: [part] };
  return [{ candidates: [{ content, finishReason: "STOP" }] }];
}
