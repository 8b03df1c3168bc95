/**
 * An account's `budget`: the most that it may spend in a day or a month. A
 * mistake in it never fails the config. It makes the budget unknown.
 */
import type { Refuse } from "../errors.ts";
import { isRecord, recordOf, textOf } from "../json.ts";
import { nearest } from "../nearest.ts";
import type { Account } from "../providers/account.ts";
import type { Budget, BudgetProblem } from "../quota/budget.ts";
import { parseMoney } from "../quota/parse_money.ts";
import { isOff } from "../quota/threshold.ts";
import { FieldError, fieldLabel, type Fields } from "./fields.ts";

/** A budget that cannot be understood, and where in the file it stands. */
export interface BudgetMistake extends BudgetProblem {
  where: string;
}

const EXAMPLE = "budget: { day: 10, month: 200 }";
const PERIODS = ["day", "month"] as const;

/** Reads an account's own `budget`. */
export function parseBudget(
  account: Fields,
): { budget?: Budget; mistakes: BudgetMistake[] } {
  try {
    return { budget: budgetIn(account), mistakes: [] };
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    const cause = `in its budget, ${error.problem}`;
    const fix = error.advice ?? `Write it like ${EXAMPLE}`;
    return { mistakes: [{ where: account.where, cause, fix }] };
  }
}

function budgetIn(account: Fields): Budget | undefined {
  const value = account.get("budget");
  if (!account.has("budget") || isOff(textOf(value))) return undefined;
  if (!isRecord(value)) account.fail("no day or month is named");

  const fields = account.section("budget", EXAMPLE);
  const budget: Budget = {};
  // A blank amount is refused too, because the user meant to give one.
  for (const period of PERIODS.filter((period) => fields.has(period))) {
    const typed = textOf(fields.get(period));
    budget[period] = dollarsIn(typed, fields.refuser(period));
  }
  const [other] = fields.takeUnasked(() => true);
  // Inside braces, the comma of 1,000 starts a field of its own.
  if (other && /^\d/.test(other)) {
    fields.fail("an amount has a comma", "Write it like 1000 or 2.50");
  }
  if (other !== undefined) {
    fields.fail(`${fieldLabel(other)} is neither day nor month`);
  }
  if (Object.keys(budget).length === 0) fields.fail("no day or month is named");
  return budget;
}

function dollarsIn(typed: string, refuse: Refuse): number {
  const money = parseMoney(typed, refuse);
  if (money?.currency === "USD" && money.amount >= 0) return money.amount;
  return refuse(
    "is not an amount in US dollars, in which ZenMux bills",
    "Write it like 10 or $10. For no limit, remove it",
  );
}

/** Each unread field that looks like a budget. It then counts as read. */
export function misplacedBudgets(fields: Fields): BudgetMistake[] {
  return fields.takeUnasked(holdsBudget).map((name) => ({
    where: fields.where,
    cause: `${fieldLabel(name)} looks like a misspelled or misplaced budget`,
    fix: `Write "${EXAMPLE}" under a ZenMux account, or remove the field`,
  }));
}

/** With any mistake, the budget of a ZenMux account is not known. */
export function withBudgetMistakes(
  account: Account,
  [mistake]: BudgetMistake[],
): Account {
  if (!mistake || account.provider !== "zenmux") return account;
  const { budget: _, ...rest } = account;
  const { cause, fix } = mistake;
  return { budgetProblem: { cause, fix }, ...rest };
}

/** Whether a field, or one directly inside it, looks like a budget. */
function holdsBudget(name: string, value: unknown): boolean {
  return looksLikeBudget(name, value) ||
    Object.entries(recordOf(value)).some((inner) => looksLikeBudget(...inner));
}

const SPENDING = /^(spend|spending|costs?|days?|daily|weekly|months?|monthly)$/;
const LIMIT = /^(max|maximum|limits?|caps?|per|in|usd|dollars?|hard|soft)$/;

/**
 * Whether a field was probably meant as a budget. A wrong yes makes an agent
 * wait, so a name such as `budget_owner` or `daily_limit` counts only with an
 * amount, and `daily_report` or `cost_center` never does.
 */
function looksLikeBudget(name: string, value: unknown): boolean {
  // Without a space after its colon, a field's value is part of its name.
  const [head = "", attached] = name.normalize("NFKC").split(/[:=]/);
  const words = head.replace(/[a-z](?=[A-Z])/g, "$& ").toLowerCase()
    .match(/[a-z]+|\u9884\u7b97|\p{L}/gu) ?? [];
  if (isBudgetWord(words.join(""))) return !isOff(textOf(value));

  const limitsSpending = words.some((word) => SPENDING.test(word)) &&
    words.every((word) => SPENDING.test(word) || LIMIT.test(word));
  if (!limitsSpending && !words.some(isBudgetWord)) return false;
  const values = isRecord(value) ? Object.values(value) : [attached ?? value];
  return values.some(mayBeAmount);
}

/** "Budget" with at most one typing mistake, or in Chinese. */
function isBudgetWord(word: string): boolean {
  return word === "\u9884\u7b97" ||
    nearest(word.replace(/s$/, ""), ["budget"], 1) !== undefined;
}

/** Whether it is a number with at most a short unit, but no percentage. */
function mayBeAmount(value: unknown): boolean {
  return /^\D{0,4}\d[\d.,]*[^\d%:]{0,16}$/.test(
    textOf(value).normalize("NFKC"),
  );
}
