/** The record of an agent's pause, which `line` and `doctor` show too. */
import { isRecord } from "../json.ts";
import type { Account } from "../providers/account.ts";
import {
  digestOf,
  type RecordKind,
  type WebStore,
} from "../store/web_store.ts";
import { DAY, SECOND } from "../time.ts";

/** A pause that is not renewed for this long was left by a killed process. */
const LEASE_MS = 30 * SECOND;

/** A pause of a main agent, or of one sub-task. Parallel tools share it. */
export interface Pause {
  /** Local times. */
  startedAt: number;
  renewedAt: number;
  endedAt?: number;
  /** Whether it began because a model call was refused. */
  isRefusal: boolean;
  /** All that it is for, in our own words. */
  reason: string;
  /** It is `null` if the hook does not know which account the agent uses. */
  account: { name: string; id: string } | null;
  /** The reset that it waits for, on the provider's clock, if there is one. */
  until: number | null;
  /** What the hook does not know, if it waits for that. */
  cause: string | null;
}

export const PAUSE: RecordKind<Pause> = {
  key: "pause",
  lifetimeMs: 8 * DAY,
  isValid: (stored): stored is Pause =>
    isRecord(stored) && typeof stored.startedAt === "number" &&
    typeof stored.renewedAt === "number" && typeof stored.reason === "string",
};

/** The pauses that are going on. */
export function pausesAt(now: number, store: WebStore): Pause[] {
  return store.entries(PAUSE).flatMap((entry) => entry.read() ?? [])
    .filter(({ renewedAt, endedAt }) =>
      endedAt === undefined && Math.abs(now - renewedAt) < LEASE_MS
    );
}

/** Tells an account from one of the same name in another config. */
export function idOf({ name, apiKey }: Account): Promise<string> {
  return digestOf([name, apiKey]);
}
