/** The report of `doctor`. It is also the document of `doctor --json`. */
import { adviceToRun } from "../advice.ts";
import { safeMessage } from "../keys/redact.ts";
import { quotedPath } from "../plain_text.ts";
import type { KeyProblem } from "../providers/account.ts";
import { MINUTE } from "../time.ts";
import { VERSION } from "../version.ts";
import { blocks, hanging, pad, type Text } from "./text/layout.ts";
import { plural } from "./text/numbers.ts";
import { clockTime, localTime, roundSpan } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";

/** What is wrong, and how to mend it. */
export type Problem = KeyProblem;

export interface AccountReport {
  name: string;
  provider: string;
  /** It is `null` if reading it would cost money. */
  is_readable: boolean | null;
  /** Its use, in words. */
  state: string | null;
  problems: Problem[];
}

/** One of the hook's settings, and where it was set. */
export interface Setting {
  value: string;
  from: "flag" | "config" | "default";
}

export interface AgentReport {
  name: string;
  title: string;
  /** `ok` needs a call with the present settings that read the quota. */
  status: "ok" | "not_checked" | "problem" | "not_set_up";
  /** The file that holds the hook, or `null` if there is none. */
  file: string | null;
  settings:
    | Record<"account" | "pause_at" | "stop_at" | "max_wait", Setting>
    | null;
  last_call: { at: string; problem: string | null } | null;
  /** What the user must do, if the status is `not_checked`. */
  how_to_check: string | null;
  problems: Problem[];
}

export interface DoctorReport {
  ok: boolean;
  config: { sources: string[]; problems: Problem[] };
  storage: { works: boolean; problems: Problem[] };
  accounts: AccountReport[];
  agents: AgentReport[];
  /** The pauses that are going on. */
  pauses: { account: string; until: string }[];
  /** The oldest comes first. */
  incidents: { at: string; agent: string; kind: string; reason: string }[];
  /** It is `null` unless the command was installed from JSR. */
  upgrade_command: string | null;
}

/** The screen shows only the latest incidents. `--json` has them all. */
const INCIDENTS_SHOWN = 8;
const INDENT = "    ";

const ORIGINS = {
  flag: "a flag in that file",
  config: "the config",
  default: "the default",
};

export function problemsIn(
  report: Pick<DoctorReport, "config" | "storage" | "accounts" | "agents">,
): Problem[] {
  const { config, storage, accounts, agents } = report;
  return [config, storage, ...accounts, ...agents]
    .flatMap(({ problems }) => problems);
}

export function renderDoctor(
  report: DoctorReport,
  { now, view }: { now: number; view: View },
): string[] {
  const { config, storage, accounts, agents } = report;
  const heading = (text: string) => paint(text, "bold", view);
  const sources = config.sources.map(quotedPath).join(" and ") || "none";
  const storageText = storage.works ? "it works" : "it does not work";
  return blocks(
    [
      heading("Accounts"),
      ...item(`Config: ${sources}`, config, view),
      ...accounts.flatMap((one) =>
        item(
          accountText(one),
          { ...one, isChecked: one.is_readable !== null },
          view,
        )
      ),
      ...item(`Storage: ${storageText}`, storage, view),
    ],
    [
      heading("Agents"),
      ...agentLines(agents, now, view),
      ...pauseLines(report, now, view),
    ],
    incidentLines(report, view),
    upgradeLines(report, view),
    hanging("", summaryOf(report), view),
  );
}

function upgradeLines(
  { upgrade_command: command }: DoctorReport,
  view: View,
): string[] {
  if (command === null) return [];
  const lead = `This is zenmux-usage ${VERSION}. To get the newest release ` +
    "with the same permissions";
  return hanging("", adviceToRun(lead, command), view);
}

/** It says that no problem was found only if every agent is known to work. */
function summaryOf(report: DoctorReport): Text {
  const count = problemsIn(report).length;
  const sentences = count > 0 ? [`Found ${plural(count, "problem")}.`] : [];
  if (report.agents.every(({ status }) => status === "not_set_up")) {
    sentences.push("No agent is set up. To choose one");
    return adviceToRun(sentences.join(" "), "zenmux-usage setup");
  }
  const titles = report.agents.filter(({ status }) => status === "not_checked")
    .map(({ title }) => title);
  if (titles.length > 0) {
    const verb = titles.length === 1 ? "is" : "are";
    const list = titles.join(", ").replace(/, (?!.*, )/, " and ");
    sentences.push(`${list} ${verb} not checked yet.`);
  }
  return sentences.join(" ") || "No problem was found.";
}

interface Item {
  problems: Problem[];
  details?: string[];
  /** Without a check, there is no evidence for the mark "ok". */
  isChecked?: boolean;
}

/** A line with its mark, then its details, and then each problem and fix. */
function item(
  text: string,
  { problems, details = [], isChecked = true }: Item,
  view: View,
): string[] {
  let mark = isChecked
    ? paint("ok", "green", view)
    : paint("??", "yellow", view);
  if (problems.length > 0) mark = paint("!!", "red", view);
  const indented = (text: Text) => hanging(INDENT, text, view);
  return [
    ...hanging(`${mark}  `, safeMessage(text), view),
    ...details.map(safeMessage).flatMap(indented),
    ...problems.flatMap(({ cause, fix, command }, index) => [
      ...indented(cause).map((line) => paint(line, "red", view)),
      // A fix that ends several problems follows the last of them.
      ...fix === problems[index + 1]?.fix
        ? []
        : indented({ message: fix, command }),
    ]),
  ];
}

function accountText({ name, is_readable, state }: AccountReport): string {
  if (is_readable === null) {
    return `${name}: not read, since that takes a paid request`;
  }
  return `${name}: ${state ?? "cannot be read"}`;
}

function agentLines(agents: AgentReport[], now: number, view: View): string[] {
  const isKnown = ({ status }: AgentReport) => status !== "not_set_up";
  const others = agents.filter((one) => !isKnown(one)).map(({ name }) => name);
  const lines = agents.filter(isKnown).flatMap((agent) => {
    const { title, file, problems } = agent;
    const isChecked = agent.status !== "not_checked";
    const name = isChecked ? title : `${title} (not checked yet)`;
    const text = file ? `${name}: ${quotedPath(file)}` : name;
    const details = detailsOf(agent, now);
    return item(text, { problems, details, isChecked }, view);
  });
  if (others.length === 0) return lines;
  const rest = `Not set up: ${others.join(", ")}`;
  return [...lines, ...hanging(paint("--  ", "dim", view), rest, view)];
}

function detailsOf(agent: AgentReport, now: number): string[] {
  const settings = Object.entries(agent.settings ?? {})
    .filter(([name, { from }]) => name !== "stop_at" || from !== "default")
    .map(([name, { value, from }]) =>
      `${pad(name, 9)} ${value} (${ORIGINS[from]})`
    );
  const advice = agent.how_to_check ?? [];
  return [...settings, `last call ${lastCallText(agent, now)}`].concat(advice);
}

function pauseLines(
  { pauses }: DoctorReport,
  now: number,
  view: View,
): string[] {
  return pauses.flatMap(({ account, until }) => {
    const end = clockTime(Date.parse(until), now);
    const text = `An agent is paused until ${end}, for the account ${account}`;
    return hanging(paint("..  ", "yellow", view), safeMessage(text), view);
  });
}

function lastCallText({ last_call: call }: AgentReport, now: number): string {
  if (!call) return "none yet";
  const at = Date.parse(call.at);
  const age = now - at < MINUTE ? "just now" : `${roundSpan(now - at)} ago`;
  const result = call.problem ? `, which failed: ${call.problem}` : "";
  return `${clockTime(at, now)} (${age})${result}`;
}

function incidentLines(
  { incidents }: DoctorReport,
  view: View,
): string[] {
  if (incidents.length === 0) return [];
  const earlier = incidents.length - INCIDENTS_SHOWN;
  return [
    paint("Pauses, stops and refusals", "bold", view),
    ...earlier > 0 ? [`--json shows ${earlier} more.`] : [],
    ...incidents.slice(-INCIDENTS_SHOWN).flatMap((
      { at, agent, kind, reason },
    ) =>
      hanging(
        `${localTime(Date.parse(at))}  `,
        safeMessage(`${agent} ${kind}: ${reason}`),
        view,
      )
    ),
  ];
}
