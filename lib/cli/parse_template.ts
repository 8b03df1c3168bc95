import { UsageError } from "../errors.ts";
import { nearest } from "../nearest.ts";
import { plainText } from "../plain_text.ts";
import { isWindowName, spanOf, USUAL_WINDOWS } from "../quota/window_names.ts";
import type { Template } from "../render/line_pieces.ts";

const ACCOUNT_FIELDS = ["name", "plan", "balance"] as const;
const WINDOW_FIELDS = [
  "used",
  "left",
  "used_usd",
  "left_usd",
  "bar",
  "reset",
  "reset_at",
] as const;
const OTHER_WINDOW = /^(overage|requests|(input_|output_)?tokens)$/;

/**
 * Reads `{name}: {5h.left} left`, where `{{` and `}}` are the braces
 * themselves.
 */
export function parseTemplate(text: string): Template {
  const tokens = plainText(text).match(/\{\{|\}\}|\{[^{}]*\}|[{}]|[^{}]+/g) ??
    [];
  return tokens.map((token) => {
    if (token === "{{" || token === "}}") return token[0]!;
    if (token === "{" || token === "}") {
      throw new UsageError(
        `--template has a lone "${token}"`,
        `Pair it, or write ${token}${token}`,
      );
    }
    return token.startsWith("{") ? fieldOf(token.slice(1, -1).trim()) : token;
  });
}

function fieldOf(typed: string): Template[number] {
  const own = ACCOUNT_FIELDS.find((field) => field === typed);
  if (own) return { field: own };
  const [, window = "", rest] = typed.match(/^(\w+)\.(\w+)$/) ?? [];
  const field = WINDOW_FIELDS.find((field) => field === rest);
  const isWindow = isWindowName(spanOf({ name: window })) ||
    OTHER_WINDOW.test(window);
  if (field && isWindow) return { window, field };

  const windows = isWindow ? [window] : USUAL_WINDOWS;
  const all = [
    ...ACCOUNT_FIELDS,
    ...windows.flatMap((one) =>
      WINDOW_FIELDS.map((field) => `${one}.${field}`)
    ),
  ];
  const guess = nearest(typed, all);
  throw new UsageError(
    `--template has no field {${typed}}`,
    guess ? `Did you mean {${guess}}?` : `Use one of: ${all.join(", ")}`,
  );
}
