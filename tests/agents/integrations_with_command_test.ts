/** The files that `setup` writes for pi and opencode, with the real command. */
import { assertMatch } from "@std/assert";
import { HOOK_FILES } from "../support/agent_files.ts";
import { Sandbox, textOf } from "../support/sandbox.ts";
import { quota, using } from "../support/scenes.ts";

/** Each acts as its agent, and prints the text that is added for the model. */
const AGENTS = {
  pi: `
    const handlers = {};
    file.default({ on: (name, handler) => handlers[name] = handler });
    const { message } = await handlers.before_agent_start({}, {
      sessionManager: { getSessionId: () => "one" },
      ui: { notify() {}, setStatus() {} },
    });
    console.log(message.content);`,
  opencode: `
    const client = { tui: { showToast: () => Promise.resolve() } };
    const hooks = await file.default.server({ client });
    const result = { output: "" };
    await hooks["tool.execute.after"]({ sessionID: "one" }, result);
    console.log(result.output);`,
};

for (const [agent, script] of Object.entries(AGENTS)) {
  Deno.test(`the file for ${agent} starts the command with its flags`, async () => {
    const name = "my team";
    await using box = new Sandbox({ other: {}, [name]: quota(using(0.9, 0)) });
    box.moveHome("张 三");
    box.putOnPath();
    await box.run(["setup", agent, "--account", name, "--timeout", "1m"]);
    const path = box.write(
      "agent.js",
      `import * as file from "./${HOOK_FILES[agent]}";${script}`,
    );
    const args = ["run", "--no-config", "--allow-all", path];
    const { stdout, stderr } = textOf(
      await box.program(Deno.execPath(), args).output(),
    );
    assertMatch(stdout, /my team \(warning\): 5h at 90%/, stderr);
  });
}
