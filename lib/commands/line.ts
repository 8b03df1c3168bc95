import { namedOr } from "../accounts/select_accounts.ts";
import type { Command, Flags } from "../cli/command.ts";
import { parseTemplate } from "../cli/parse_template.ts";
import { messagesAbout } from "../config/warnings.ts";
import { briefOf, messageOf } from "../errors.ts";
import { EXIT } from "../exit_codes.ts";
import { openCached, readForLine } from "../monitor/open_cached.ts";
import { pausesAt } from "../monitor/pauses.ts";
import { isProbed } from "../providers/table.ts";
import { renderLine } from "../render/line.ts";
import type { LineItem } from "../render/line_pieces.ts";
import type { Io } from "../runtime/io.ts";
import { WebStore } from "../store/web_store.ts";
import { CACHED, cachedOptions } from "./flags/accounts.ts";

const FLAGS = {
  format: {
    choices: ["plain", "ansi", "tmux", "zsh", "waybar", "xbar"],
    default: "plain",
    help: "The prompt or bar to colour and escape the line for",
  },
  template: {
    value: "TEXT",
    help: "Print this text, with fields such as {name} and {5h.left}",
    parse: parseTemplate,
  },
  ...CACHED,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It shows the accounts that are free to read. To add another, use " +
    "--account. A failure is shown in the line, and the exit code is still 0.",
  flags: FLAGS,
  examples: [
    "",
    "--format tmux --account work",
    "--max-age 5m",
    '--template "{name}:{5h.left}"',
  ],
  async run(flags, io) {
    const { format, template } = flags;
    const hasBalanceField = template?.some((part) =>
      typeof part !== "string" && part.field === "balance"
    );
    // Without the field, the credit is still read where it pays for the calls.
    const readsCredit = hasBalanceField ? "always" as const : undefined;
    const store = new WebStore(io.storage, io.now);
    const choose = namedOr((account) => !isProbed(account));
    const options = { ...cachedOptions(flags), store, choose, readsCredit };

    // Status bars hide the output of a command that fails, so errors go in the
    // line.
    let items: LineItem[];
    try {
      const cached = await openCached(options, io);
      items = await readForLine(cached, io);
      const [message] = messagesAbout(cached.selection.config, ["budget"]);
      // A budget that is not known is shown with its account.
      const isShown = items.some((one) =>
        "budgetProblem" in one && one.budgetProblem
      );
      if (message && isShown) io.tell(message);
      else if (message) items.push(problemOf("budget ignored", message, io));
    } catch (error) {
      items = [problemOf(briefOf(error), messageOf(error), io)];
    }
    // A pause that is for no account has no other place in the line.
    const pause = pausesAt(io.now(), store)
      .find(({ account, cause }) => account === null && cause !== null);
    if (pause) {
      const problem = `paused: ${pause.cause}`;
      items.push({ name: "agent", problem, message: problem });
    }
    const style = {
      template,
      color: io.allowsColor(),
      toCharset: io.toCharset,
    };
    if (format === "xbar") {
      const { renderMenuBar } = await import("../render/menu_bar.ts");
      io.stdout(renderMenuBar(items, style));
    } else io.stdout(renderLine(items, { ...style, format }));
    return EXIT.ok;
  },
};

/** Prints the whole message on stderr, and gives its place in the line. */
function problemOf(problem: string, message: string, io: Io): LineItem {
  io.tell(message);
  return { name: "zenmux-usage", problem, message };
}
