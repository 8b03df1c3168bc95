/** The report of `doctor`, as text. */
import { adviceToRun } from "../advice.ts";
import { safeMessage } from "../keys/redact.ts";
import { quotedPath } from "../plain_text.ts";
import { MINUTE } from "../time.ts";
import { VERSION } from "../version.ts";
import {
  type AccountReport,
  type AgentReport,
  type DoctorReport,
  type LimitReport,
  type Problem,
  problemsIn,
} from "./doctor_report.ts";
import { budgetLevelText } from "./hook.ts";
import { blocks, hanging, pad } from "./text/layout.ts";
import { plural } from "./text/numbers.ts";
import { clockTime, localTime, roundSpan } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";
import type { Text } from "./text/words.ts";

/** The screen shows only the latest incidents. `--json` has them all. */
const INCIDENTS_SHOWN = 8;
const INDENT = "    ";

const ORIGINS = {
  variable: "a variable",
  flag: "a flag in that file",
  config: "the config",
  default: "the default",
  budget: "the budget",
};

const WHAT_OK_MISSES = '"ok" is about the agent\'s last call. Another folder ' +
  "or environment can have no hooks, so start the job's own command once, " +
  "and then run doctor again.";

const LABELS: Partial<Record<AgentReport["status"], string>> = {
  only_warns: "the hook only warns",
  not_checked: "not checked yet",
};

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
          {
            ...one,
            isChecked: one.is_readable !== null && one.warnings.length === 0,
          },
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
    agents.some(({ status }) => status === "ok")
      ? hanging("", WHAT_OK_MISSES, view)
      : [],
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
  const titlesOf = (wanted: AgentReport["status"]) =>
    report.agents.filter(({ status }) => status === wanted)
      .map(({ title }) => title);
  const listOf = (titles: string[]) =>
    titles.join(", ").replace(/, (?!.*, )/, " and ");
  const unlimited = titlesOf("only_warns");
  if (unlimited.length > 0) {
    sentences.push(`In ${listOf(unlimited)}, the hook only warns.`);
  }
  const unchecked = titlesOf("not_checked");
  if (unchecked.length > 0) {
    const verb = unchecked.length === 1 ? "is" : "are";
    sentences.push(`${listOf(unchecked)} ${verb} not checked yet.`);
  }
  return sentences.join(" ") || "No problem was found.";
}

interface Item {
  problems: Problem[];
  warnings?: Problem[];
  details?: string[];
  /** Without a check, there is no evidence for the mark "ok". */
  isChecked?: boolean;
}

/** A line with its mark, then its details, and then each problem and fix. */
function item(
  text: string,
  { problems, warnings = [], details = [], isChecked = true }: Item,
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
    ...problemLines(problems, "red", view),
    ...problemLines(warnings, "yellow", view),
  ];
}

function problemLines(
  problems: Problem[],
  color: "red" | "yellow",
  view: View,
): string[] {
  return problems.flatMap(({ cause, fix, command }, index) => [
    ...hanging(INDENT, cause, view).map((line) => paint(line, color, view)),
    // A fix that ends several problems follows the last of them.
    ...fix === problems[index + 1]?.fix
      ? []
      : hanging(INDENT, { message: fix, command }, view),
  ]);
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
    const { title, file } = agent;
    const label = LABELS[agent.status];
    const name = label ? `${title} (${label})` : title;
    const text = file ? `${name}: ${quotedPath(file)}` : name;
    const details = detailsOf(agent, now);
    return item(text, { ...agent, details, isChecked: !label }, view);
  });
  if (others.length === 0) return lines;
  const rest = `Not set up: ${others.join(", ")}`;
  return [...lines, ...hanging(paint("--  ", "dim", view), rest, view)];
}

function detailsOf(agent: AgentReport, now: number): string[] {
  const { settings, limits, how_to_check: advice, caveat, status } = agent;
  const setting = (name: "account" | "max_wait") =>
    settings
      ? [
        `${pad(name, 9)} ${settings[name].value} (${
          ORIGINS[settings[name].from]
        })`,
      ]
      : [];
  const isTooFar = limits.some(({ action, action_now }) =>
    action === "pause" && action_now !== "pause"
  );
  const pauses = limits.some(({ action }) => action === "pause");
  return [
    ...setting("account"),
    ...limitLines(limits),
    ...pauses ? setting("max_wait") : [],
    ...isTooFar
      ? ["It pauses instead, once the reset is within max_wait."]
      : [],
    `last call ${lastCallText(agent, now)}`,
    ...advice ? [advice] : [],
    ...caveat && status !== "problem" ? [caveat] : [],
  ];
}

/** `pauses at 95% of 5h (the default)`. */
function limitLines(limits: LimitReport[]): string[] {
  const groups = Map.groupBy(
    limits,
    ({ action_now, from, applies_now }) =>
      [action_now, from, applies_now].join(),
  );
  return [...groups.values()].map((group) => {
    const { action_now: action, from, applies_now } = group[0]!;
    const levels = [...new Set(group.map(levelText))].join(" or ");
    const when = applies_now ? "" : ", once the plan is spent";
    return `${pad(`${action}s at`, 9)} ${levels}${when} (${ORIGINS[from]})`;
  });
}

function levelText({ window, percent, budget_usd }: LimitReport): string {
  if (budget_usd === null) return `${percent}% of ${window}`;
  return budgetLevelText({ window, percent, budgetUsd: budget_usd });
}

function pauseLines(
  { pauses }: DoctorReport,
  now: number,
  view: View,
): string[] {
  return pauses.flatMap(({ account, until, cause }) => {
    const text = [
      "An agent is paused",
      until === null ? "" : ` until ${clockTime(Date.parse(until), now)}`,
      account === null ? "" : `, for the account ${account}`,
      cause === null ? "" : `, because ${cause}`,
    ].join("");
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
