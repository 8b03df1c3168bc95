import { HOOK } from "../../lib/commands/frequent.ts";
import { runAlone } from "../run_alone.ts";

// This file is built without the code of `setup`, which prints the settings.
const printsSettings = Deno.stdin.isTerminal() ||
  Deno.args.some((arg) => arg.startsWith("--setup"));
if (!printsSettings) await runAlone("hook", HOOK);
