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
import { PauseMarker } from "../monitor/pause_marker.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Account } from "../providers/account.ts";
import type { AccountStatus } from "../quota/account_status.ts";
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
): Promise<
  Pick<DoctorReport, "config" | "accounts"> & { selected: Account[] }
> {
  let selection: OpenSelection;
  try {
    const quiet = { ...io, warn() {} };
    selection = await openAccounts({ ...options, isParallel: true }, quiet);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const problems = [
      problemInFile(error.message, configFile(options.configPath, io)),
    ];
    return { config: { sources: [], problems }, accounts: [], selected: [] };
  }

  const { config } = selection;
  const file = configFile(options.configPath, io);
  const statuses = await readings.of(selection.accounts, config.warnAt);
  const inventory = takeInventory(selection.accounts, config, io.env);
  const accounts = inventory.accounts.map(({ name, provider, problems }) => {
    const status = statuses.find((one) => one?.name === name);
    const known = problems.map(({ cause, fix, command }) =>
      command
        ? { cause, fix, command }
        : problemInFile(`${cause}. ${fix}`, file)
    );
    return {
      name,
      provider,
      is_readable: status ? !status.error : null,
      state: status && !status.error ? stateOf(status) : null,
      problems: known.length > 0 ? known : readingProblems(status, file),
      warnings: status ? warningsOf(status, file) : [],
    };
  });
  const problems = config.warnings.map((warning) =>
    warningProblem(warning, file)
  );
  const sources = config.sources.map(({ name }) => name);
  return {
    config: { sources, problems },
    accounts,
    selected: selection.accounts,
  };
}

function stateOf(status: AccountStatus): string {
  const style = { format: "plain", toCharset: String } as const;
  return renderLine([{ ...status, name: "" }], style).trim();
}

function warningsOf(status: AccountStatus, file: string): Problem[] {
  const warnings = status.notices.filter(({ topic }) => topic === "credit")
    .map(() => ({
      cause: "Its credit has run out, so its calls may be refused",
      fix: "Add credit in ZenMux's console",
    }));
  if (!status.lacksPlan) return warnings;
  const cause =
    `It has no subscription and no budget. ${BUDGET_ADVICE.message}`;
  return [...warnings, problemInFile(cause, file)];
}

function warningProblem(warning: ConfigWarning, file: string): Problem {
  if (warning.topic !== "exposure") return problemInFile(warning.message, file);
  const command = `chmod 600 ${wordToPaste(warning.path)}`;
  return problemFixedBy("Others can read your keys", { command });
}

/** The pauses that are going on. An account may be in the list twice. */
export async function examinePauses(
  accounts: Account[],
  store: WebStore,
  io: Io,
): Promise<DoctorReport["pauses"]> {
  const ends = new Map<string, number>();
  for (const account of accounts) {
    const until = await new PauseMarker(account, store).until(io.now());
    if (until !== undefined) ends.set(account.name, until);
  }
  return [...ends].map(([account, until]) => ({
    account,
    until: isoTime(until),
  }));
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
  const cause = "Without Web Storage, the hook cannot pause or stop an agent";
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
