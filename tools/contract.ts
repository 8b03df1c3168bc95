/**
 * Runs the contract tests against the server of one of the user's accounts:
 * `./dev contract [ACCOUNT]`.
 */
import { openZenMuxAccounts } from "../lib/accounts/select_accounts.ts";
import { createIo } from "../lib/cli/create_io.ts";
import { unsentKeyError } from "../lib/client/unsent_key_error.ts";
import { urlOf } from "../lib/providers/table.ts";
import { createContext } from "../lib/runtime/context.ts";
import { SECOND } from "../lib/time.ts";
import { VERSION } from "../lib/version.ts";
import { CheckedAccount } from "../tests/contract/checked_account.ts";
import { runContract } from "../tests/contract/run_contract.ts";
import { task } from "./task.ts";

await task(async () => {
  const names = Deno.args;
  if (names.length > 1 || names[0]?.startsWith("-")) {
    throw new Error("Give only the name of one account, or no argument");
  }
  const io = createIo(createContext(), new Map());
  const { accounts, transport } = await openZenMuxAccounts(
    { names, timeoutMs: 30 * SECOND, isParallel: false },
    io,
  );
  const account = accounts[0]!;
  const refusal = unsentKeyError(account);
  if (refusal) throw refusal;

  const which = names.length > 0 ? "the named" : "your first ZenMux";
  console.log(
    `Contract tests of zenmux-usage ${VERSION}, with ${which} account at ${
      urlOf(account).host
    }\n`,
  );
  const { apiKey, baseUrl } = account;
  const subject = new CheckedAccount(apiKey, { ...transport, baseUrl });
  if (!await runContract(subject, console.log)) Deno.exit(1);
});
