import { ZenMuxClient } from "../../client/zenmux_client.ts";
import type { ZenMuxAccount } from "../../config/types.ts";
import type { Context } from "../../context.ts";
import { ApiError } from "../../errors.ts";
import {
  type Credit,
  judge,
  type Limits,
  type Verdict,
} from "../../quota/gate.ts";
import { inOrder } from "./in_order.ts";
import { Monitor } from "./monitor.ts";
import type { Session } from "./session.ts";

/** Gathers what `check` needs, quota and credit, and judges each account. */
export class Gatekeeper {
  readonly #monitor: Monitor;
  readonly #credits = new Map<string, { credit: Credit; holdUntil: number }>();

  constructor(
    private readonly session: Session,
    private readonly context: Context,
    private readonly limits: Limits,
  ) {
    this.#monitor = new Monitor(session, context);
  }

  async look(): Promise<Verdict[]> {
    await this.#monitor.refresh();
    const { accounts, concurrency } = this.session;
    const statuses = this.#monitor.statuses();
    return await Array.fromAsync(
      inOrder(statuses, concurrency, async (status) => {
        const account = accounts.find(({ name }) => name === status.name)!;
        const needsCredit = this.limits.minBalance !== undefined &&
          account.provider === "zenmux" && !status.error;
        const credit = needsCredit ? await this.#credit(account) : undefined;
        return judge(status, this.limits, credit);
      }),
    );
  }

  async #credit({ name, apiKey, baseUrl }: ZenMuxAccount): Promise<Credit> {
    const held = this.#credits.get(name);
    if (held && held.holdUntil > this.context.now()) return held.credit;
    try {
      const options = { ...this.session.transport, baseUrl };
      const { data } = await new ZenMuxClient(apiKey, options).balance();
      return data.total_credits;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const holdUntil = this.context.now() + (error.retryAfterMs ?? 0);
      this.#credits.set(name, { credit: error, holdUntil });
      return error;
    }
  }
}
