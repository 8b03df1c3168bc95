/** Lets `line` show that the hook has paused an agent for an account. */
import { recordOf } from "../json.ts";
import type { Account } from "../providers/account.ts";
import { digestOf, type WebStore } from "../store/web_store.ts";
import { MINUTE, SECOND } from "../time.ts";

/** A marker that is not renewed for this long was left by a killed process. */
const LEASE_MS = 12 * SECOND;

interface Marker {
  /** When it was last renewed, on the local clock. */
  at: number;
  /** The reset that the pause waits for, on the provider's clock. */
  until: number;
  /** The digest of the account, since two configs may use the same name. */
  account: string;
}

export class PauseMarker {
  readonly #name: string;
  #digest?: Promise<string>;

  constructor(
    private readonly account: Account,
    private readonly store: WebStore,
  ) {
    this.#name = `paused:${account.name}`;
  }

  async renew(until: number, now: number): Promise<void> {
    const marker: Marker = { at: now, until, account: await this.#identity() };
    this.store.write(this.#name, marker, MINUTE);
  }

  /** If another agent is still paused, its next renewal brings it back. */
  remove(): void {
    this.store.remove(this.#name);
  }

  /** The end of the pause, if an agent is paused now. */
  async until(now: number): Promise<number | undefined> {
    const { at, until, account } = recordOf(this.store.read(this.#name));
    if (typeof at !== "number" || typeof until !== "number") return undefined;
    const isLive = Math.abs(now - at) < LEASE_MS;
    return isLive && account === await this.#identity() ? until : undefined;
  }

  #identity(): Promise<string> {
    // The budget can change during a pause.
    return this.#digest ??= digestOf({ ...this.account, budget: undefined });
  }
}
