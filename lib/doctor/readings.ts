/** Reads accounts for `doctor`, and says why one cannot be watched. */
import { MAX_PARALLEL, type Selection } from "../accounts/selection.ts";
import type { Failure } from "../errors.ts";
import { readOnce } from "../monitor/read_once.ts";
import { inOrder } from "../monitor/in_order.ts";
import { commandToPaste, flagWithValue } from "../plain_text.ts";
import type { Account } from "../providers/account.ts";
import type { Standing } from "../quota/standing.ts";
import type { Problem } from "../render/doctor_report.ts";
import type { Io } from "../runtime/io.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

/** Each account is read once, however many agents use it. */
export class Readings {
  readonly #standings = new Map<string, Promise<Standing | undefined>>();

  constructor(private readonly timeoutMs: number, private readonly io: Io) {}

  /** An account whose reading would cost money has no standing. */
  of(selection: Selection): Promise<(Standing | undefined)[]> {
    const read = (account: Account) => this.#read(account, selection);
    return Array.fromAsync(inOrder(selection.accounts, MAX_PARALLEL, read));
  }

  #read(account: Account, from: Selection): Promise<Standing | undefined> {
    const transport = { timeoutMs: this.timeoutMs, fetch: this.io.fetch };
    const options = { selection: { ...from, transport }, showsCredit: true };
    const id = JSON.stringify(account);
    const standing = this.#standings.get(id) ??
      readOnce(account, options, this.io);
    this.#standings.set(id, standing);
    return standing;
  }
}

/** `file` is the config. */
export function readingProblems(
  standing: Standing | undefined,
  file: string,
): Problem[] {
  if (!standing) return [];
  const { name, error, spending, notices } = standing;
  if (error) return [problemOfRequest(error, { name, file })];
  // The hook cannot pause for a limit or a budget that it cannot read.
  const problems: Problem[] = notices
    .filter(({ topic }) => topic === "unknown_limit")
    .map(() => ({
      cause: "The hook cannot watch this limit",
      fix: "A newer release of zenmux-usage may know the vendor's reply",
    }));
  if (!spending?.error) return problems;
  const message =
    `The budget cannot be watched, so an agent waits if its call may cost money. ${spending.error.message}`;
  const failure = { ...spending.error, message };
  return [...problems, problemOfRequest(failure, { name, file })];
}

function problemOfRequest(
  { message, isTransient }: Failure,
  { name, file }: { name: string; file: string },
): Problem {
  if (!isTransient) return problemInFile(message, file);
  const command = commandToPaste([
    "zenmux-usage",
    "status",
    ...flagWithValue("account", name),
  ]);
  return problemFixedBy(message, { lead: "To try again", command });
}
