/**
 * The config's `hook` section. Only the hook needs it, so a mistake in it is a
 * warning, and the other commands go on.
 */
import { ConfigError } from "../errors.ts";
import { isRecord } from "../json.ts";
import type { Threshold } from "../quota/threshold.ts";
import { isWindowName } from "../quota/window_names.ts";
import { DAY, MAX_DURATION, parseDuration, withShortUnits } from "../time.ts";
import type { FieldName } from "./field_names.ts";
import { Fields } from "./fields.ts";
import { misplacedBudgets } from "./parse_budget.ts";
import { percentIn } from "./percent.ts";
import type { ConfigWarning, HookSettings } from "./types.ts";
import { warningsAbout } from "./warnings.ts";

const OFF = /^(off|no|none|false)$/i;
/** No agent's settings allow a longer pause. */
const LONGEST_WAIT = 7 * DAY;
/** A smaller number without a unit was probably meant as hours or minutes. */
const MANY_SECONDS = 1000;

type Warn = (warning: string) => void;

export function parseHook(
  file: Fields,
): { hook: HookSettings; warnings: ConfigWarning[] } {
  const warnings: ConfigWarning[] = [];
  const warn: Warn = (warning) =>
    warnings.push(...warningsAbout("hook", [warning]));
  function attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      warn(`${error.message}. Until then, the hook ignores it`);
    }
  }

  const shape = "settings, like {pause_at: 95}";
  const fields = attempt(() =>
    new Fields(file.get("hook") ?? {}, `${file.where}, hook`, shape)
  );
  if (!fields) return { hook: {}, warnings };
  const hook = {
    account: attempt(() => fields.text("account")?.trim().normalize()),
    pauseAt: attempt(() => thresholdIn(fields, "pause_at", warn)),
    stopAt: attempt(() => thresholdIn(fields, "stop_at", warn)),
    maxWaitMs: attempt(() => maxWaitIn(fields, warn)),
  };
  warnings.push(
    ...warningsAbout("budget", misplacedBudgets(fields)),
    ...warningsAbout("hook", fields.unknown()),
  );
  return { hook, warnings };
}

function thresholdIn(
  fields: Fields,
  name: FieldName,
  warn: Warn,
): Threshold | null | undefined {
  const value = fields.get(name);
  if (typeof value === "string" && OFF.test(value.trim())) return null;
  const mapping = asMapping(value);
  if (!mapping) return limitIn(fields, name, warn);

  const windows = new Fields(mapping, `${fields.where}, ${name}`, "");
  const threshold: Record<string, number> = {};
  for (const typed of windows.names()) {
    const window = typed.trim().toLowerCase();
    if (!isWindowName(window)) {
      return windows.fail("Name each window, like {5h: 95, 7d: 99}");
    }
    const percent = limitIn(windows, window, warn);
    if (percent !== undefined) threshold[window] = percent;
  }
  return threshold;
}

/** People also write the flag's form, `5h=95,7d=99`, in the config. */
function asMapping(value: unknown): Record<string, unknown> | null {
  if (isRecord(value)) return value;
  if (typeof value !== "string" || !value.includes("=")) return null;
  return Object.fromEntries(value.split(",").map((part) => part.split("=")));
}

function limitIn(
  fields: Fields,
  name: FieldName,
  warn: Warn,
): number | undefined {
  const percent = percentIn(fields, name, 1);
  if (percent === 1 && !fields.required(name).normalize("NFKC").includes("%")) {
    warn(`${fields.where}: ${name} is 1%. For a spent window, write 100`);
  }
  return percent;
}

function maxWaitIn(fields: Fields, warn: Warn): number | undefined {
  const typed = fields.text("max_wait");
  if (typed === undefined) return undefined;
  const text = withShortUnits(typed).trim();
  if (OFF.test(text)) return LONGEST_WAIT;
  const ms = parseDuration(text);
  if (ms === null || ms > MAX_DURATION) {
    return fields.fail("max_wait must be a duration up to 24d, like 6h");
  }
  if (Number(text) > 0 && Number(text) < MANY_SECONDS) {
    warn(
      `${fields.where}: max_wait is ${text} seconds. For hours, write ${text}h`,
    );
  }
  return ms;
}

/** A warning for each setting of the hook that stands outside its section. */
export function misplacedHookSettings(fields: Fields): string[] {
  const pattern = /^\s*(hooks?|(pause|stop)[ _-]?at|max[ _-]?wait)\b/i;
  return fields.takeUnasked(pattern).map((typed) => {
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
