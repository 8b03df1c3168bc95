import { requireFolder } from "../../config/paths.ts";
import { join } from "../../path.ts";
import type { Agent } from "../agent.ts";
import { OWN_INPUT } from "../own_input.ts";

export const OPENCODE: Agent = {
  ...OWN_INPUT,
  name: "opencode",
  title: "opencode",
  folderOf: (env) =>
    env("OPENCODE_CONFIG_DIR")
      ? requireFolder(env, "OPENCODE_CONFIG_DIR", ".")
      : join(requireFolder(env, "XDG_CONFIG_HOME", ".config"), "opencode"),
  events: {
    "chat.message": "prompt",
    "tool.execute.after": "after_tools",
    "chat.params": "model_call",
    "session.error": "refusal",
    // opencode 2 sends these in place of the first three.
    "session.prompt": "prompt",
    "session.context": "after_tools",
    "session.compaction": "model_call",
  },
  interruptKey: "Esc twice",
  resumes: "while_open",
  loadSetup: () => import("./setup.ts"),
};
