import type { Selection } from "../accounts/selection.ts";
import { keyProblem } from "../keys/key_problem.ts";
import type { Account } from "../providers/account.ts";
import { isProbed } from "../providers/table.ts";
import type { Standing } from "../quota/standing.ts";
import type { Clock } from "../runtime/clock.ts";
import { Monitor } from "./monitor.ts";

/** Reads one account without the cache, unless that would cost money. */
export async function readOnce(
  account: Account,
  { selection, showsCredit }: { selection: Selection; showsCredit?: boolean },
  clock: Clock,
): Promise<Standing | undefined> {
  // A key that has a problem is not sent, so its failure costs nothing.
  if (isProbed(account) && !keyProblem(account)) return undefined;
  const alone = { ...selection, accounts: [account] };
  const monitor = new Monitor(alone, clock, { showsCredit });
  await monitor.refresh();
  return monitor.standingOf(account);
}
