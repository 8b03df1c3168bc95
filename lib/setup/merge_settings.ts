/** Adds our entries to an agent's settings, or takes them out. */
import { isMapping } from "../config/values.ts";
import { commandLine, flagValues, parseCommandLine } from "./command_line.ts";
import { type HookSettingsFile, WAIT_VARIABLE } from "./hook_settings.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import { type Settings, UneditableFile } from "./settings_file.ts";

/**
 * Notes that the user had set our variable too, so that `--remove` keeps it.
 */
const KEEP_VARIABLE = "ZENMUX_USAGE_KEEP_WAIT_CEILING";

/** One of our hook's entries, as it was found in an agent's settings. */
export interface FoundEntry extends Invocation {
  event: string;
  timeout: unknown;
}

export function findEntries(
  settings: Settings,
  ownPath?: string,
): FoundEntry[] {
  return Object.entries(mappingIn(settings, "hooks")).flatMap((
    [event, groups],
  ) =>
    listOf(groups).flatMap((group) => listOf(Object(group).hooks))
      .flatMap((entry) => {
        const invocation = hookIn(entry, ownPath);
        const { timeout } = Object(entry);
        return invocation ? { ...invocation, event, timeout } : [];
      })
  );
}

/** A status line that shows the accounts that the hook was given. */
export function statusLineOf(hook: Invocation): object {
  const shared = ["account", "config", "base-url"].flatMap((name) =>
    flagValues(hook.args, name).flatMap((value) => [`--${name}`, value])
  );
  // A path with forward slashes works in Git Bash and in PowerShell.
  const path = Deno.build.os === "windows"
    ? hook.command.replaceAll("\\", "/")
    : hook.command;
  const line = {
    ...hook,
    command: path,
    args: ["--format", "ansi", ...shared],
  };
  const command = commandLine(line, { word: "line", shell: "sh" });
  return { type: "command", command, refreshInterval: 30 };
}

/** Our entries replace those of any earlier set-up. All else stays in place. */
export function withOurEntries(
  settings: Settings,
  ours: HookSettingsFile & { statusLine?: object },
  ownPath: string,
): Settings {
  const found = findEntries(settings, ownPath);
  const hooks = { ...mappingIn(settings, "hooks") };
  const events = [
    ...found.map(({ event }) => event),
    ...Object.keys(ours.hooks),
  ];
  for (const event of new Set(events)) {
    const groups = hooks[event] ?? [];
    if (!Array.isArray(groups)) {
      throw new UneditableFile(`its "hooks.${event}" is not a list`);
    }
    const wanted = ours.hooks[event] ?? [];
    const others = withoutOurHook(groups, ownPath);
    // The user may have added hooks after ours, which then keep their place.
    const ourIndex = groups.findIndex((group) => !others.includes(group));
    const index = ourIndex === -1 ? others.length : ourIndex;
    const merged = others.toSpliced(index, 0, ...wanted);
    hooks[event] = merged.length > 0 ? merged : undefined;
  }

  const result: Settings = { ...settings, hooks };
  if (ours.env) {
    const env = mappingIn(settings, "env");
    const isUsersOwn = found.length === 0 && env[WAIT_VARIABLE] === "0";
    result.env = {
      ...env,
      [WAIT_VARIABLE]: env[WAIT_VARIABLE] ?? "0",
      ...isUsersOwn && { [KEEP_VARIABLE]: "1" },
    };
  }
  const isFree = !settings.statusLine || hasOurStatusLine(settings, ownPath);
  if (ours.statusLine && isFree) result.statusLine = ours.statusLine;
  return result;
}

/** A field that becomes empty is `undefined`, which JSON leaves out. */
export function withoutOurEntries(
  settings: Settings,
  ownPath?: string,
): Settings {
  const result = { ...settings };
  if (hasOurStatusLine(settings, ownPath)) result.statusLine = undefined;
  const found = findEntries(settings, ownPath);
  if (found.length === 0) return result;

  const hooks = { ...mappingIn(settings, "hooks") };
  for (const { event } of found) {
    const others = withoutOurHook(listOf(hooks[event]), ownPath);
    if (others.length > 0) hooks[event] = others;
    else delete hooks[event];
  }
  result.hooks = Object.keys(hooks).length > 0 ? hooks : undefined;

  const env = { ...mappingIn(settings, "env") };
  if (env[WAIT_VARIABLE] !== "0") return result;
  delete env[KEEP_VARIABLE in env ? KEEP_VARIABLE : WAIT_VARIABLE];
  return { ...result, env: Object.keys(env).length > 0 ? env : undefined };
}

/** A group that has none of our entries is given back as the same object. */
function withoutOurHook(groups: unknown[], ownPath?: string): unknown[] {
  return groups.flatMap((group) => {
    const entries = listOf(Object(group).hooks);
    const hooks = entries.filter((entry) => !hookIn(entry, ownPath));
    if (hooks.length === entries.length) return [group];
    return hooks.length > 0 ? [{ ...Object(group), hooks }] : [];
  });
}

function hookIn(entry: unknown, ownPath?: string): Invocation | null {
  return parseCommandLine(Object(entry).command, { word: "hook", ownPath });
}

/** Only `setup` writes this very command with a full path. */
function hasOurStatusLine({ statusLine }: Settings, ownPath?: string): boolean {
  const { command } = Object(statusLine);
  const line = parseCommandLine(command, { word: "line", ownPath });
  return line !== null && line.command !== COMMAND_NAME &&
    Object(statusLineOf(line)).command === command;
}

function mappingIn(settings: Settings, name: string): Settings {
  const value = settings[name] ?? {};
  if (isMapping(value)) return value;
  throw new UneditableFile(`its "${name}" is not an object`);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
