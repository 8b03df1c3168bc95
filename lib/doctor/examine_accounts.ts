/** What `doctor` finds in the config, the accounts and the storage. */
import {
  type AccountOptions,
  openAccounts,
} from "../accounts/select_accounts.ts";
import type { OpenSelection } from "../accounts/selection.ts";
import { takeInventory } from "../config/inventory.ts";
import { configPaths, expandHome, statOf } from "../config/paths.ts";
import type { ConfigWarning } from "../config/types.ts";
import { ConfigError } from "../errors.ts";
import {
  ACCOUNT_VARIABLE,
  isSwitchedOff,
  SWITCH_VARIABLE,
} from "../hook/policy.ts";
import { pausesAt } from "../monitor/pauses.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Standing } from "../quota/standing.ts";
import { BUDGET_ADVICE } from "../quota/gate.ts";
import type { DoctorReport, Problem } from "../render/doctor_report.ts";
import { renderLine } from "../render/line.ts";
import type { Io } from "../runtime/io.ts";
import type { RecordKind, WebStore } from "../store/web_store.ts";
import { isoTime, MINUTE } from "../time.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";
import { readingProblems, type Readings } from "./readings.ts";

/** The config file that is in use, or the place for a new one. */
export function configFile(typed: string | undefined, io: Io): string {
  if (typed) return expandHome(typed, io.env);
  const paths = configPaths(io.env);
  return paths.find(statOf) ?? paths[0] ?? "config.yaml";
}

export async function examineAccounts(
  options: AccountOptions,
  { readings, io }: { readings: Readings; io: Io },
): Promise<Pick<DoctorReport, "config" | "accounts">> {
  const warnings = variableWarnings(io);
  let selection: OpenSelection;
  try {
    const quiet = { ...io, warn() {} };
    selection = await openAccounts({ ...options, isParallel: true }, quiet);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const problems = [
      problemInFile(error.message, configFile(options.configPath, io)),
    ];
    return { config: { sources: [], problems, warnings }, accounts: [] };
  }

  const { config } = selection;
  const file = configFile(options.configPath, io);
  const standings = await readings.of(selection);
  const inventory = takeInventory(selection.accounts, config, io.env);
  const accounts = inventory.accounts.map(({ name, provider, problems }) => {
    const standing = standings.find((one) => one?.name === name);
    const known = problems.map(({ cause, fix, command }) =>
      command
        ? { cause, fix, command }
        : problemInFile(`${cause}. ${fix}`, file)
    );
    return {
      name,
      provider,
      is_readable: standing ? !standing.error : null,
      state: standing && !standing.error ? stateOf(standing) : null,
      problems: known.length > 0 ? known : readingProblems(standing, file),
      warnings: standing ? warningsOf(standing, file) : [],
    };
  });
  const problems = config.warnings.map((warning) =>
    warningProblem(warning, file)
  );
  const sources = config.sources.map(({ name }) => name);
  return { config: { sources, problems, warnings }, accounts };
}

function stateOf(standing: Standing): string {
  const style = { format: "plain", toCharset: String } as const;
  return renderLine([{ ...standing, name: "" }], style).trim();
}

function warningsOf(standing: Standing, file: string): Problem[] {
  const { block, credit, lacksPlan, reason } = standing;
  const warnings: Problem[] = [];
  if (block?.by === "account") {
    warnings.push({
      cause: `Its calls are refused (${reason})`,
      fix: "See the provider's console",
    });
  }
  if (credit?.hasRunOut) {
    warnings.push({
      cause: "Its credit has run out, so its calls may be refused",
      fix: "Add credit in the provider's console",
    });
  }
  if (lacksPlan) {
    const cause =
      `It has no subscription and no budget. ${BUDGET_ADVICE.message}`;
    warnings.push(problemInFile(cause, file));
  }
  return warnings;
}

function warningProblem(warning: ConfigWarning, file: string): Problem {
  if (warning.topic !== "exposure") return problemInFile(warning.message, file);
  const command = `chmod 600 ${wordToPaste(warning.path)}`;
  return problemFixedBy("Others can read your keys", { command });
}

/** What the variables in this environment do to the hook. */
function variableWarnings(io: Io): Problem[] {
  const fix = "It counts for each agent that starts in this environment";
  const account = io.optionalEnv(ACCOUNT_VARIABLE);
  return [
    isSwitchedOff(io) && `${SWITCH_VARIABLE} is off, so the hook does nothing`,
    account !== undefined &&
    `${ACCOUNT_VARIABLE} is set, and wins over --account and the config`,
  ].filter((cause) => cause !== false).map((cause) => ({ cause, fix }));
}

/** The pauses that are going on. Those that look alike are listed once. */
export function examinePauses(store: WebStore, io: Io): DoctorReport["pauses"] {
  const pauses = pausesAt(io.now(), store).map(({ account, until, cause }) => ({
    account: account?.name ?? null,
    until: isoTime(until),
    cause,
  }));
  return [...new Map(pauses.map((one) => [JSON.stringify(one), one])).values()];
}

const TRIAL: RecordKind<true> = {
  key: "doctor",
  lifetimeMs: MINUTE,
  isValid: (stored) => stored === true,
};

/** Writes a record, reads it back, and removes it. */
export function examineStorage(
  store: WebStore,
  io: Io,
): DoctorReport["storage"] {
  const entry = store.entry(TRIAL, crypto.randomUUID());
  entry.write(true);
  const works = entry.read() === true;
  entry.remove();
  return { works, problems: works ? [] : [storageProblem(io)] };
}

/** Where a binary has its storage, on the systems other than Linux. */
const DATA_FOLDERS: Record<string, string> = {
  darwin: "~/Library/Application Support",
  windows: "%LOCALAPPDATA%",
};

function storageProblem({ binaryPath }: Io): Problem {
  const cause =
    "Without Web Storage, each step of an agent makes a request, and no message lets it pass a limit";
  const check = "Check that the disk has space, and that";
  if (binaryPath) {
    const folder = DATA_FOLDERS[Deno.build.os] ??
      "~/.local/share (or $XDG_DATA_HOME)";
    const fix = `${check} ${folder} is writable. ` +
      "If so, delete the folder in it whose name starts with zenmux-usage";
    return { cause, fix };
  }
  return problemFixedBy(`${cause}. ${check} Deno's cache folder is writable`, {
    lead: "To empty that folder",
    command: "deno clean",
  });
}
