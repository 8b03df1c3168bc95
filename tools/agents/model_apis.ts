/** One streamed reply of a model, in each of the APIs that the agents use. */

/** A shell command, or a call of one of the agent's other tools. */
export type ToolCall = string | { name: string; input: object };

/** The model either calls tools or ends with a text. */
export type Reply = { tools: ToolCall[] } | { text: string };

/** Gives the server-sent events that carry a reply. */
export type ModelApi = (reply: Reply, id: string) => Record<string, unknown>[];

/** Anthropic's Messages API, for an agent whose shell tool has this name. */
export function messagesApi(shell: string): ModelApi {
  function toolBlock(tool: ToolCall, id: string): [object, object] {
    const { name, input } = typeof tool === "string"
      ? { name: shell, input: { command: tool } }
      : tool;
    return [
      { type: "tool_use", id: `toolu_${id}`, name, input: {} },
      { type: "input_json_delta", partial_json: JSON.stringify(input) },
    ];
  }
  return (reply, id) => {
    const usage = { input_tokens: 10, output_tokens: 10 };
    const blocks = "tools" in reply
      ? reply.tools.map((tool, index) => toolBlock(tool, `${id}_${index}`))
      : [[{ type: "text", text: "" }, {
        type: "text_delta",
        text: reply.text,
      }]];
    const message = {
      id: `msg_${id}`,
      type: "message",
      role: "assistant",
      model: "scripted",
      content: [],
      usage,
    };
    const stop_reason = "tools" in reply ? "tool_use" : "end_turn";
    return [
      { type: "message_start", message },
      ...blocks.flatMap(([content_block, delta], index) => [
        { type: "content_block_start", index, content_block },
        { type: "content_block_delta", index, delta },
        { type: "content_block_stop", index },
      ]),
      { type: "message_delta", delta: { stop_reason }, usage },
      { type: "message_stop" },
    ];
  };
}

/** OpenAI's Responses API, with the shell tool of Codex. */
export function responsesApi(reply: Reply, id: string): ReturnType<ModelApi> {
  function toolItem(tool: ToolCall, index: number): object {
    const { name, input } = typeof tool === "string"
      ? { name: "exec_command", input: { cmd: tool, login: false } }
      : tool;
    return {
      type: "function_call",
      call_id: `call_${id}_${index}`,
      name,
      arguments: JSON.stringify(input),
    };
  }
  const response = { id: `resp_${id}` };
  const items = "tools" in reply ? reply.tools.map(toolItem) : [{
    type: "message",
    role: "assistant",
    content: [{ type: "output_text", text: reply.text }],
  }];
  return [
    { type: "response.created", response },
    ...items.map((item) => ({ type: "response.output_item.done", item })),
    { type: "response.completed", response },
  ];
}

/** Google's Gemini API, with the shell tool of Gemini CLI. */
export function geminiApi(reply: Reply): ReturnType<ModelApi> {
  const parts = "tools" in reply
    ? reply.tools.map((tool) => ({
      functionCall: typeof tool === "string"
        ? { name: "run_shell_command", args: { command: tool } }
        : { name: tool.name, args: tool.input },
    }))
    : [{ text: reply.text }];
  const content = { role: "model", parts };
  return [{ candidates: [{ content, finishReason: "STOP" }] }];
}
