/**
 * The config's `hook` section. Only the hook needs it, so a mistake in it is a
 * warning, and the other commands go on.
 */
import { isRecord } from "../json.ts";
import { isOff, parseThreshold, type Threshold } from "../quota/threshold.ts";
import { isWindowName } from "../quota/window_names.ts";
import { DAY, parseTimeLimit } from "../time.ts";
import type { FieldName } from "./field_names.ts";
import type { Fields } from "./fields.ts";
import { type BudgetMistake, misplacedBudgets } from "./parse_budget.ts";
import type { HookSettings } from "./types.ts";
import { readOrWarn } from "./warnings.ts";

/** No agent's settings allow a longer pause. */
const LONGEST_WAIT = 7 * DAY;
/** A smaller number without a unit was probably meant as hours or minutes. */
const MANY_SECONDS = 1000;

type Warn = (warning: string) => void;

export function parseHook(
  file: Fields,
): { hook: HookSettings; warnings: string[]; budgets: BudgetMistake[] } {
  const warnings: string[] = [];
  const warn: Warn = (warning) => warnings.push(warning);
  const shape = "settings, like {pause_at: 95}";
  const fields = readOrWarn(() => file.section("hook", shape), warn);
  if (!fields) return { hook: {}, warnings, budgets: [] };
  const hook = {
    account: readOrWarn(() => fields.text("account")?.trim().normalize(), warn),
    pauseAt: readOrWarn(() => thresholdIn(fields, "pause_at", warn), warn),
    stopAt: readOrWarn(() => thresholdIn(fields, "stop_at", warn), warn),
    maxWaitMs: readOrWarn(() => maxWaitIn(fields, warn), warn),
  };
  const budgets = misplacedBudgets(fields);
  return { hook, warnings: [...warnings, ...fields.unknown()], budgets };
}

function thresholdIn(
  fields: Fields,
  name: FieldName,
  warn: Warn,
): Threshold | null | undefined {
  const text = isRecord(fields.get(name))
    ? asFlagText(fields.section(name, "windows"))
    : fields.text(name);
  if (text === undefined) return undefined;
  // A mapping without any percentage limits no window.
  if (text === "") return {};
  if (/(^|=)1(\.0*)?(,|$)/.test(text)) {
    warn(`${fields.where}: ${name} is 1%. For a spent window, write 100`);
  }
  return parseThreshold(text, fields.refuser(name));
}

/** Writes `{5h: 95, 7d: 99}` as a flag takes it: `5h=95,7d=99`. */
function asFlagText(windows: Fields): string {
  return windows.names().flatMap((typed) => {
    const window = typed.trim().toLowerCase();
    if (!isWindowName(window)) {
      return windows.fail("Name each window, like {5h: 95, 7d: 99}");
    }
    const percent = windows.text(window);
    return percent === undefined ? [] : `${window}=${percent}`;
  }).join(",");
}

function maxWaitIn(fields: Fields, warn: Warn): number | undefined {
  const text = fields.text("max_wait")?.normalize("NFKC").trim();
  if (text === undefined) return undefined;
  if (isOff(text)) return LONGEST_WAIT;
  if (Number(text) > 0 && Number(text) < MANY_SECONDS) {
    warn(
      `${fields.where}: max_wait is ${text} seconds. For hours, write ${text}h`,
    );
  }
  return parseTimeLimit(text, fields.refuser("max_wait"));
}

/** A warning for each setting of the hook that stands outside its section. */
export function misplacedHookSettings(fields: Fields): string[] {
  const pattern = /^\s*(hooks?|(pause|stop)[ _-]?at|max[ _-]?wait)\b/i;
  return fields.takeUnasked((name) => pattern.test(name)).map((typed) => {
    const name = typed.match(pattern)?.[1] ?? "";
    if (typed.startsWith("\u3000")) {
      return fields.ignoring(
        `${name}, because its line starts with a full-width space. Indent it with ASCII spaces`,
      );
    }
    return fields.ignoring(
      /^hook/i.test(name)
        ? `${name}. Write "hook:" at the start of a line, and its settings under it`
        : `${name}. Indent it under a line "hook:"`,
    );
  });
}
