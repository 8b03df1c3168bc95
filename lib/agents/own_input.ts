/** Reads the input that our files in `integrations/` send to the hook. */
import { textOf } from "../json.ts";
import { providerOfHost, PROVIDERS } from "../providers/table.ts";
import type { Agent, AgentInput, Driver } from "./agent.ts";
import { type AgentServer, billingAt, serverAt } from "./agent_server.ts";

/** The usual names of programs that run a model on this machine. */
const LOCAL_NAMES = /llama|lm.?studio|vllm|mlx|^local(.?(model|llm|ai))?$/i;

/** What the agents that load such a file have in common. */
export const OWN_INPUT = {
  hasCommandHooks: false,
  batchEvent: null,
  promisesBatchEvent: () => false,
  canStop: true,
  stopEvent: null,
  showsStderr: false,
  isFromOtherProgram: () => false,
  sent: () => "yes",
  failuresOf: () => 0,
  driverOf,
  unheardErrorOf: () => "",
  isAutomatic: ({ fields }) => fields.is_typed === false,
  serverOf,
  billingOf: (input) =>
    billingAt(serverOf(input), textOf(input.fields.key_prefix)),
} satisfies Partial<Agent>;

function driverOf({ fields }: AgentInput): Driver {
  if (fields.is_unattended === true) return "nobody";
  return fields.is_program === true ? "program" : "terminal";
}

function serverOf({ fields }: AgentInput): AgentServer {
  const { base_url: url, provider_id: id } = fields;
  if (typeof id !== "string") return "unknown";
  if (typeof url === "string" && url !== "") {
    const server = serverAt(url);
    const isVendors = server instanceof URL && providerOfHost(server);
    return LOCAL_NAMES.test(id) && !isVendors ? "other" : server;
  }
  // Without a URL, the agent calls the vendor that the id names.
  const provider = Object.entries(PROVIDERS).find(([name]) =>
    id.includes(name)
  );
  return provider ? new URL(provider[1].origin) : "other";
}
