/** Adds our entries to an agent's settings, or takes them out. */
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { isRecord, recordOf } from "../json.ts";
import { commandLine, flagValues, parseCommandLine } from "./command_line.ts";
import type { HookSettingsFile } from "./hook_settings.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import { type Settings, UneditableFile } from "./settings_file.ts";

/** One of our hook's entries, as it was found in an agent's settings. */
export interface FoundEntry extends Invocation {
  event: string;
  timeout: unknown;
}

interface Options {
  format: SettingsFormat;
  ownPath?: string;
}

export function findEntries(
  settings: Settings,
  ownPath?: string,
): FoundEntry[] {
  return Object.entries(mappingIn(settings, "hooks")).flatMap((
    [event, groups],
  ) =>
    listOf(groups).flatMap((group) => listOf(recordOf(group).hooks))
      .flatMap((entry) => {
        const invocation = hookIn(entry, ownPath);
        const { timeout } = recordOf(entry);
        return invocation ? { ...invocation, event, timeout } : [];
      })
  );
}

/** A status line that shows the accounts that the hook was given. */
export function statusLineOf(hook: Invocation): Settings {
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
  { ownPath, format: { variable } }: Options,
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
  if (variable) {
    const { name, value, keepName } = variable;
    const env = mappingIn(settings, "env");
    const isUsersOwn = found.length === 0 && env[name] === value;
    result.env = {
      ...env,
      [name]: env[name] ?? value,
      ...isUsersOwn && { [keepName]: "1" },
    };
  }
  const isFree = !settings.statusLine || hasOurStatusLine(settings, ownPath);
  if (ours.statusLine && isFree) result.statusLine = ours.statusLine;
  return result;
}

/** A field that becomes empty is `undefined`, which JSON leaves out. */
export function withoutOurEntries(
  settings: Settings,
  { ownPath, format: { variable } }: Options,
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
  if (!variable || env[variable.name] !== variable.value) return result;
  const { name, keepName } = variable;
  delete env[keepName in env ? keepName : name];
  return { ...result, env: Object.keys(env).length > 0 ? env : undefined };
}

/** A group that has none of our entries is given back as the same object. */
function withoutOurHook(groups: unknown[], ownPath?: string): unknown[] {
  return groups.flatMap((group) => {
    const entries = listOf(recordOf(group).hooks);
    const hooks = entries.filter((entry) => !hookIn(entry, ownPath));
    if (hooks.length === entries.length) return [group];
    return hooks.length > 0 ? [{ ...recordOf(group), hooks }] : [];
  });
}

function hookIn(entry: unknown, ownPath?: string): Invocation | null {
  return parseCommandLine(recordOf(entry).command, { word: "hook", ownPath });
}

/** Only `setup` writes this very command with a full path. */
function hasOurStatusLine({ statusLine }: Settings, ownPath?: string): boolean {
  const { command } = recordOf(statusLine);
  const line = parseCommandLine(command, { word: "line", ownPath });
  return line !== null && line.command !== COMMAND_NAME &&
    statusLineOf(line).command === command;
}

function mappingIn(settings: Settings, name: string): Settings {
  const value = settings[name] ?? {};
  if (isRecord(value)) return value;
  throw new UneditableFile(`its "${name}" is not an object`);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
