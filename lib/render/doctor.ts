/** The report of `doctor`. It is also the document of `doctor --json`. */
import { safeMessage } from "../keys/redact.ts";
import { quotedPath } from "../plain_text.ts";
import type { KeyProblem } from "../providers/account.ts";
import { MINUTE } from "../time.ts";
import { blocks, hanging, pad, type Text } from "./text/layout.ts";
import { plural } from "./text/numbers.ts";
import { clockTime, localTime, roundSpan } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";

/** What is wrong, and how to mend it. */
export type Problem = KeyProblem;

export interface AccountReport {
  name: string;
  provider: string;
  /** It is `null` if reading it would take a probe. */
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
  /** The file that holds the hook, or `null` if there is none. */
  file: string | null;
  settings:
    | Record<"account" | "pause_at" | "stop_at" | "max_wait", Setting>
    | null;
  last_call: { at: string; problem: string | null } | null;
  problems: Problem[];
}

export interface DoctorReport {
  ok: boolean;
  config: { sources: string[]; problems: Problem[] };
  storage: { works: boolean; problems: Problem[] };
  accounts: AccountReport[];
  agents: AgentReport[];
  /** The oldest comes first. */
  incidents: { at: string; agent: string; kind: string; reason: string }[];
}

/** The screen shows only the latest incidents. `--json` has them all. */
const INCIDENTS_SHOWN = 8;
const INDENT = "    ";

const ORIGINS = {
  flag: "a flag in that file",
  config: "the config",
  default: "the default",
};

export function problemsIn(report: Omit<DoctorReport, "ok">): Problem[] {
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
  const count = problemsIn(report).length;
  const sources = config.sources.map(quotedPath).join(" and ") || "none";
  const storageText = storage.works ? "it works" : "it does not work";
  return blocks(
    [
      heading("Accounts"),
      ...item(`Config: ${sources}`, config, view),
      ...accounts.flatMap((one) => item(accountText(one), one, view)),
      ...item(`Storage: ${storageText}`, storage, view),
    ],
    [heading("Agents"), ...agentLines(agents, now, view)],
    incidentLines(report, view),
    [
      count === 0
        ? "No problem was found."
        : `Found ${plural(count, "problem")}.`,
    ],
  );
}

/** A line with its mark, then its details, and then each problem and fix. */
function item(
  text: string,
  { problems, details = [] }: { problems: Problem[]; details?: string[] },
  view: View,
): string[] {
  const mark = problems.length > 0
    ? paint("!!", "red", view)
    : paint("ok", "green", view);
  const indented = (text: Text) => hanging(INDENT, text, view);
  return [
    ...hanging(`${mark}  `, safeMessage(text), view),
    ...details.map(safeMessage).flatMap(indented),
    ...problems.flatMap(({ cause, fix, command }) => [
      ...indented(cause).map((line) => paint(line, "red", view)),
      ...indented({ message: fix, command }),
    ]),
  ];
}

function accountText({ name, is_readable, state }: AccountReport): string {
  if (is_readable === null) {
    return `${name}: not read, since that takes a probe`;
  }
  return `${name}: ${state ?? "cannot be read"}`;
}

function agentLines(agents: AgentReport[], now: number, view: View): string[] {
  const isKnown = ({ file, problems }: AgentReport) =>
    file !== null || problems.length > 0;
  const others = agents.filter((one) => !isKnown(one)).map(({ name }) => name);
  const lines = agents.filter(isKnown).flatMap((agent) => {
    const { title, file, problems } = agent;
    const text = file ? `${title}: ${quotedPath(file)}` : title;
    return item(text, { problems, details: detailsOf(agent, now) }, view);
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
  return [...settings, `last call ${lastCallText(agent, now)}`];
}

function lastCallText({ last_call: call }: AgentReport, now: number): string {
  if (!call) return "none yet. Send the agent a prompt, and look again";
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
