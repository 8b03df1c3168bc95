import { adviceToRun } from "../advice.ts";
import {
  agentNamed,
  AGENTS,
  loadAgent,
  loadAgents,
  type LoadedAgent,
} from "../agents/table.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { statOf } from "../config/paths.ts";
import { messageOf, UsageError } from "../errors.ts";
import { EXIT } from "../exit_codes.ts";
import { DEFAULT_PAUSE_AT, maxWaitOf } from "../hook/limits.ts";
import { plainText, quotedPath } from "../plain_text.ts";
import { blocks, hanging } from "../render/text/layout.ts";
import type { Text } from "../render/text/words.ts";
import type { Io } from "../runtime/io.ts";
import { withPermissions } from "../runtime/permissions.ts";
import { applyChanges } from "../setup/apply_changes.ts";
import { chooseAccount } from "../setup/choose_account.ts";
import { describeHook } from "../setup/describe_hook.ts";
import { findHook } from "../setup/find_hook.ts";
import { installAdvice, isRunFromRegistry } from "../setup/install_advice.ts";
import { findLauncher } from "../setup/launcher.ts";
import {
  type Change,
  planRemoval,
  planSetup,
  textToAdd,
} from "../setup/plan_changes.ts";
import {
  remarksOnAdapted,
  remarksOnEarlierHook,
  remarksOnObstacle,
  remarksOnStatusLine,
  remarksOnUnknownFiles,
} from "../setup/remarks.ts";
import { UneditableFile } from "../setup/settings_file.ts";
import { setupEntry, type SetupRecord } from "../setup/setup_record.ts";
import { WebStore } from "../store/web_store.ts";
import { HOOK, hookArguments, hookOptions } from "./flags/hook.ts";

const { "api-key": _apiKey, ...HOOK_WITHOUT_KEY } = HOOK;

const FLAGS = {
  remove: { help: "Take out what setup has added" },
  force: {
    help: "Also change our files that have no checksum, and keep a backup",
  },
  ...HOOK_WITHOUT_KEY,
} as const satisfies Flags;

type Values = FlagValues<typeof FLAGS & typeof HOOK>;

const AGENT_NAMES = AGENTS.map(({ name }) => name);

export const command: Command<typeof FLAGS> = {
  about: `AGENT is one of ${AGENT_NAMES.join(", ")}. Without it, the ` +
    "agents on this machine are listed. If neither a flag nor the config " +
    "sets a limit, the agent pauses at 95% of the 5-hour window.",
  operand: { name: "AGENT", choices: AGENT_NAMES },
  flags: FLAGS,
  refuses: {
    "api-key":
      "A key cannot go into an agent's settings. Put it in the config file",
  },
  examples: ["claude", "codex --account work", "pi --remove"],
  async run(typed, io, name) {
    const flags = { ...typed, "api-key": undefined };
    const agent = await loadAgent(agentNamed(name));
    const isAdding = name !== "" && !flags.remove;
    if (isAdding && isRunFromRegistry()) {
      throw new Error(installAdvice().message);
    }
    // This reads the agent's files once, so that Deno asks now for permission
    // to read files and variables.
    await withPermissions(
      () => findHook(agent, { env: io.env }),
      () => [{ name: "read" }],
      io.askPermission,
    );
    if (name === "") return await listAgents(flags, io);
    return await (isAdding ? add(agent, flags, io) : remove(agent, flags, io));
  },
};

function paragraphs(texts: Text[], io: Io): string[] {
  return texts.flatMap((text) => hanging("", text, io.view()));
}

async function noteSetup(
  agent: LoadedAgent,
  record: SetupRecord,
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  const entry = await setupEntry(agent.filesOf(io.env).hookFile, store);
  entry.write(record);
}

async function listAgents(flags: Values, io: Io): Promise<number> {
  const names = AGENT_NAMES.join(", ");
  if (flags.remove) {
    throw new UsageError("--remove needs an agent", `Name one of: ${names}`);
  }
  const ownPath = findLauncher(io)?.command;
  const found = (await loadAgents()).flatMap((agent): Text[] => {
    const { folder } = agent.filesOf(io.env);
    if (!statOf(folder)) return [];
    const { hook, plugin } = findHook(agent, { ownPath, env: io.env });
    const start = `${agent.title} is in ${quotedPath(plainText(folder))}`;
    if (hook || plugin) return [`${start}, and has the hook.`];
    const setUp = `zenmux-usage setup ${agent.name}`;
    return [adviceToRun(`${start}. To set it up`, setUp)];
  });
  const none = `No agent's folder was found. You can still name one: ${names}.`;
  const texts = found.length > 0 ? found : [none];
  io.print(paragraphs(ownPath ? texts : [installAdvice(), ...texts], io));
  return EXIT.ok;
}

async function add(agent: LoadedAgent, flags: Values, io: Io): Promise<number> {
  const launcher = findLauncher(io);
  if (!launcher) throw new Error(installAdvice().message);
  const options = hookOptions({
    ...flags,
    "default-pause-at": DEFAULT_PAUSE_AT,
  });
  const choice = await chooseAccount(agent, options, io);
  const { account, policy } = choice;
  // Without a name, a second account in the config would leave the hook unsure.
  const isNamed = flags.account.length > 0 || policy.section.account;
  const typedFlags = new Map(io.typedFlags);
  if (!isNamed) typedFlags.set("account", [account.name]);
  const hook = {
    ...launcher,
    ...hookArguments(agent.name, flags, { ...io, typedFlags }),
    configWaitMs: maxWaitOf(policy).value,
  };
  const search = { ownPath: hook.command, env: io.env };
  const before = findHook(agent, search);
  // This is outside the `try`, because a flag that cannot be quoted for the
  // shell is a usage error.
  const text = textToAdd(agent, hook);
  const plan = (force: boolean) => planSetup(agent, { ...hook, force }, io.env);
  let hasChanged: boolean;
  try {
    const changes = applyChanges(() => plan(flags.force), io);
    hasChanged = changes.length > 0;
  } catch (error) {
    const { hookFile } = agent.filesOf(io.env);
    io.stdout(text);
    const isInFile = error instanceof UneditableFile;
    const nextStep = isInFile ? ". Correct that, and run this again" : "";
    io.tell(messageOf(error) + nextStep);
    io.tell(
      `${
        quotedPath(hookFile)
      } is unchanged. To do it by hand, merge the printed text into it`,
    );
    return EXIT.other;
  }

  const start = hasChanged
    ? `${agent.title} is set up. Start it again, so that it reads the change.`
    : `${agent.title} already has the hook, and nothing was changed.`;
  const after = findHook(agent, search);
  await noteSetup(agent, { args: hook.args }, io);
  const subject = { agent, found: after, ...search };
  const notes: Text[] = [
    ...remarksOnObstacle(subject),
    ...choice.warnings,
    ...remarksOnUnknownFiles(subject, { forced: plan(true), args: hook.args }),
    ...remarksOnAdapted(subject),
    ...remarksOnStatusLine(subject, hook),
    ...remarksOnEarlierHook(before, subject),
    adviceToRun("To check that it works", "zenmux-usage doctor"),
  ];
  // A file that was left alone keeps its own flags.
  const hasOurFlags = after.hook?.invocations.some(({ isOwn }) => isOwn);
  const description = hasOurFlags ? describeHook(agent, choice) : [];
  io.print(blocks(
    paragraphs([start], io),
    description.flatMap((line) => hanging("- ", line, io.view())),
    paragraphs(notes, io),
  ));
  return EXIT.ok;
}

async function remove(
  agent: LoadedAgent,
  flags: Values,
  io: Io,
): Promise<number> {
  const agents = await loadAgents();
  const ownPath = findLauncher(io)?.command;
  const plan = (force: boolean) =>
    planRemoval(agent, { ownPath, agents, force }, io.env);
  let changes: Change[];
  try {
    changes = applyChanges(() => plan(flags.force), io);
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    throw new Error(
      `${error.message}. Delete the entries that run zenmux-usage by hand`,
    );
  }
  const found = findHook(agent, { ownPath, env: io.env });
  await noteSetup(agent, { args: null }, io);
  const { hook, plugin } = found;
  const subject = { agent, found, ownPath, env: io.env };
  const result = hook
    ? `What setup added to ${agent.title} is taken out.`
    : `${agent.title} no longer has the hook.`;
  const forced = plan(true);
  const texts: Text[] = [
    changes.length > 0
      ? `${result} Start it again, so that it reads the change.`
      : `${agent.title} has nothing that setup knows as its own, so nothing was changed.`,
    ...remarksOnUnknownFiles(subject, { forced, args: ["--remove"] }),
    ...remarksOnAdapted(subject),
  ];
  if (plugin) {
    const lead = "Our plugin is still installed. To remove it";
    texts.push(adviceToRun(lead, plugin.removal));
  }
  io.print(paragraphs(texts, io));
  // A script must learn that a file of ours is left.
  return forced.length > 0 ? EXIT.other : EXIT.ok;
}
