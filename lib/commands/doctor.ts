import { loadAgents } from "../agents/table.ts";
import type { Command } from "../cli/command.ts";
import { examineAccounts, examineStorage } from "../doctor/examine_accounts.ts";
import { examineAgent } from "../doctor/examine_agent.ts";
import { EXIT } from "../exit_codes.ts";
import { Journal } from "../hook/journal.ts";
import { jsonText } from "../plain_text.ts";
import { problemsIn, renderDoctor } from "../render/doctor.ts";
import { WebStore } from "../store/web_store.ts";
import { isoTime } from "../time.ts";
import { accountOptions, SOURCE } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

const FLAGS = { ...SOURCE, ...AS_JSON };

export const command: Command<typeof FLAGS> = {
  about: "It changes no file, makes no probe and starts no program. It exits " +
    "1 if it finds a problem.",
  flags: FLAGS,
  examples: ["", "--json"],
  async run(flags, io) {
    const isJson = formatOf(flags) === "json";
    const { config, accounts } = await examineAccounts(
      accountOptions(flags),
      io,
    );
    const store = new WebStore(io.storage, io.now);
    const journal = new Journal(store, io);
    const agents = [];
    for (const agent of await loadAgents()) {
      agents.push(await examineAgent(agent, store, io));
    }
    const incidents = journal.incidents()
      .map((incident) => ({ ...incident, at: isoTime(incident.at) }));
    const storage = examineStorage(store);
    const findings = { config, storage, accounts, agents, incidents };
    const report = { ok: problemsIn(findings).length === 0, ...findings };

    if (isJson) io.stdout(jsonText(report));
    else io.print(renderDoctor(report, { now: io.now(), view: io.view() }));
    return report.ok ? EXIT.ok : EXIT.other;
  },
};
