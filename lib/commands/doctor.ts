import { loadAgents } from "../agents/table.ts";
import { checkArguments } from "../cli/check_arguments.ts";
import { argumentsOf, type Command } from "../cli/command.ts";
import {
  examineAccounts,
  examinePauses,
  examineStorage,
} from "../doctor/examine_accounts.ts";
import { examineAgent } from "../doctor/examine_agent.ts";
import type { HookFlags } from "../doctor/examine_settings.ts";
import { Readings } from "../doctor/readings.ts";
import { EXIT } from "../exit_codes.ts";
import { Journal } from "../hook/journal.ts";
import { jsonText } from "../plain_text.ts";
import { renderDoctor } from "../render/doctor.ts";
import { problemsIn } from "../render/doctor_report.ts";
import { upgradeCommand } from "../runtime/installation.ts";
import { WebStore } from "../store/web_store.ts";
import { isoTime } from "../time.ts";
import { accountOptions, SOURCE } from "./flags/accounts.ts";
import { hookOptions } from "./flags/hook.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";
import { command as hookCommand } from "./hook.ts";
import { command as setupCommand } from "./setup.ts";

const FLAGS = { ...SOURCE, ...AS_JSON };

export const command: Command<typeof FLAGS> = {
  about: "It changes no file, starts no program and makes no request that " +
    "costs money. An agent is ok only if it has called the hook since the " +
    "last change, its account can be read, and a limit applies to it. It " +
    "exits 1 if it finds a problem.",
  flags: FLAGS,
  examples: ["", "--json"],
  async run(flags, io) {
    const isJson = formatOf(flags) === "json";
    const readings = new Readings(flags.timeout, io);
    const { config, accounts } = await examineAccounts(
      accountOptions(flags),
      { readings, io },
    );
    const store = new WebStore(io.storage, io.now);
    const options = {
      store,
      readings,
      readHookFlags,
      known: config.problems,
    };
    const agents = [];
    for (const agent of await loadAgents()) {
      agents.push(await examineAgent(agent, options, io));
    }
    const pauses = examinePauses(store, io);
    const incidents = new Journal(store, io).incidents()
      .map((incident) => ({ ...incident, at: isoTime(incident.at) }));
    const storage = examineStorage(store, io);
    const findings = { config, storage, accounts, agents, pauses, incidents };
    const report = {
      ok: problemsIn(findings).length === 0,
      ...findings,
      upgrade_command: upgradeCommand(),
    };

    if (isJson) io.stdout(jsonText(report));
    else io.print(renderDoctor(report, { now: io.now(), view: io.view() }));
    return report.ok ? EXIT.ok : EXIT.other;
  },
};

async function readHookFlags(args: string[]): Promise<HookFlags> {
  const { typed, valid, values, error } = await checkArguments(
    { name: "hook", command: hookCommand },
    args,
  );
  return {
    typed,
    error,
    options: hookOptions(values),
    forSetup: argumentsOf(valid, setupCommand.flags),
  };
}
