/** Finds out how much of a cost was charged. A plan covered the rest. */
import type { Reply } from "../client/zenmux_client.ts";
import { CHARGED_TYPES, type UsageQuery } from "../client/zenmux_usage.ts";
import { ApiError } from "../errors.ts";
import { sum } from "../sums.ts";
import { difference } from "./cents.ts";
import {
  type Dimension,
  grandTotal,
  type Item,
  type Spending,
  totalOf,
} from "./spending.ts";

type BillTypes = NonNullable<UsageQuery["billTypes"]>;

const NO_USE: Spending = { summary: {}, items: {} };

/** Which of these kinds of billing cost money. An empty list is all kinds. */
export function chargedTypesOf(billTypes: BillTypes = []): BillTypes {
  return CHARGED_TYPES.filter((type) =>
    billTypes.length === 0 || billTypes.includes(type)
  );
}

/**
 * Asks for a cost, and gives its summary and each of its rows their charges.
 * Rows do not say how they were billed, so the charges take a second request,
 * unless the answer is known.
 */
export async function askWithCharges(
  ask: (billTypes: BillTypes) => Promise<Reply<Spending>>,
  billTypes: BillTypes = [],
): Promise<Reply<Spending>> {
  let reply = await ask(billTypes);
  const chargedTypes = chargedTypesOf(billTypes);
  // If only charged kinds were asked for, the reply is its own list of charges.
  let charges = reply;
  if (amountOf(reply) === 0 || chargedTypes.length === 0) {
    charges = { ...reply, data: NO_USE };
  } else if (chargedTypes.length !== billTypes.length) {
    charges = await ask(chargedTypes);
  }

  let items = itemsWithCharges(reply.data, charges);
  // A bill that arrived between the two replies is in no row of the first.
  if (lacksCharges(items, charges.data)) {
    reply = await ask(billTypes);
    items = itemsWithCharges(reply.data, charges);
  }
  const total = amountOf(reply);
  const charged = Math.min(total, amountOf(charges));
  const covered = difference(total, charged);
  const summary = { ...reply.data.summary, total, charged, covered };
  return { ...reply, data: { items, summary } };
}

function itemsWithCharges(
  whole: Spending,
  charges: Reply<Spending>,
): Spending["items"] {
  const items: Spending["items"] = {};
  for (const dimension of Object.keys(whole.items) as Dimension[]) {
    const rows = whole.items[dimension]!;
    items[dimension] = rowsWithCharges(rows, { charges, dimension });
  }
  return items;
}

/** Whether one of the lists has less than all that was charged. */
function lacksCharges(items: Spending["items"], charges: Spending): boolean {
  return (Object.keys(items) as Dimension[]).some((dimension) => {
    const reported = totalOf(null, charges.items[dimension] ?? []).value ?? 0;
    const kept = totalOf(null, items[dimension]!).charged ?? 0;
    return difference(reported, kept) > 0;
  });
}

/** It is 0 if nothing was used. */
function amountOf(reply: Reply<Spending>): number {
  const { summary, items } = reply.data;
  const wasUsed = summary.requests ||
    Object.values(items).some((rows) => rows.length > 0);
  const total = grandTotal(reply.data);
  if (total === null && wasUsed) throw missingCost(reply);
  return total ?? 0;
}

/** Gives one row for each time and label. Its charges are at most its cost. */
function rowsWithCharges(
  rows: Item[],
  { charges, dimension }: { charges: Reply<Spending>; dimension: Dimension },
): Item[] {
  const idOf = ({ time, label }: Item) => `${time} ${label}`;
  const chargedRows = Map.groupBy(charges.data.items[dimension] ?? [], idOf);
  if (rows.length > 0 && chargedRows.size === 0 && amountOf(charges) > 0) {
    throw missingCost(charges);
  }
  return [...Map.groupBy(rows, idOf)].map(([id, group]) => {
    const { time, label } = group[0]!;
    const row = { ...totalOf(label, group), time };
    const own = chargedRows.get(id);
    const charged = own ? sum(own.map(({ value }) => value)) : 0;
    if (row.value === null) return { ...row, charged };
    if (charged === null) throw missingCost(charges);
    return { ...row, charged: own ? Math.min(charged, row.value) : 0 };
  });
}

function missingCost({ body }: Reply<Spending>): ApiError {
  return new ApiError(
    "unexpected_reply",
    "ZenMux reports use, but not its cost. Try again later",
    { body, isTransient: true },
  );
}
