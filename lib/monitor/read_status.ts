import { MAX_PARALLEL } from "../accounts/selection.ts";
import type { Transport } from "../client/send.ts";
import type { Config } from "../config/types.ts";
import {
  type StatusDocument,
  statusDocument,
} from "../quota/status_document.ts";
import { SYSTEM_CLOCK } from "../runtime/clock.ts";
import { SECOND } from "../time.ts";
import { Monitor } from "./monitor.ts";

/**
 * Reads every account once, and resolves to the document of `status --json`. An
 * account that cannot be read has an `error`: the promise does not reject for
 * it. Each call probes the Anthropic-compatible accounts, which costs a few
 * tokens.
 */
export async function readStatus(
  config: Pick<Config, "accounts"> & Partial<Config>,
  options: Transport = {},
): Promise<StatusDocument> {
  const monitor = new Monitor(
    {
      accounts: config.accounts,
      warnAt: config.warnAt ?? {},
      transport: { ...options, timeoutMs: options.timeoutMs ?? 10 * SECOND },
      concurrency: config.parallel ? MAX_PARALLEL : 1,
    },
    SYSTEM_CLOCK,
    { showsCredit: true },
  );
  await monitor.refresh();
  return statusDocument(monitor.standings(), Date.now());
}
