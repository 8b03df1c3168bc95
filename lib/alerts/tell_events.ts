import type { Setup } from "../config/types.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { eventOf, type EventOptions, type QuotaEvent } from "./events.ts";
import { type Memory, toldIn } from "./memory.ts";

interface TellOptions extends Omit<EventOptions, "now"> {
  memory: Memory;
  setup: Setup;
  now(): number;
  /** Writes an event out. Gives `false` when the reader has gone. */
  write(event: QuotaEvent): boolean;
}

/** Tells what is new about each account. Gives `false` when the reader has gone. */
export async function tellEvents(
  statuses: AccountStatus[],
  { memory, setup, now, write, ...options }: TellOptions,
): Promise<boolean> {
  for (const status of statuses) {
    const name = await memory.nameOfAccount(status.name, setup);
    const isRead = await memory.update((draft) => {
      const before = toldIn(draft.get(name));
      const { event, told } = eventOf(before, status, {
        ...options,
        now: now(),
      });
      draft.set(name, told);
      return event;
    }, (event) => !event || write(event));
    if (!isRead) return false;
  }
  return true;
}
