import { HOOK } from "../../lib/commands/frequent.ts";
import { runAlone } from "../run_alone.ts";

await runAlone("hook", HOOK);
