/** Draws the demo's coloured output as `docs/demo.svg`: `./dev picture`. */
import { sampleConfig, UNWELL } from "../tests/support/sample_world.ts";
import { terminal } from "../tests/support/sandbox.ts";
import { sampleSandbox } from "../tests/support/scenes.ts";
import { ROOT } from "./deno.ts";

const COMMANDS = [
  "--account team",
  "plan --account team",
  "alerts",
  "line --format ansi",
];
const COLUMNS = 94;
const CELL = 8.4;
const ROW = 20;
const MARGIN = 20;
const COLORS: Record<string, string> = {
  31: "#ff7b72",
  32: "#56d364",
  33: "#e3b341",
  36: "#56d4dd",
  39: "#d7dde4",
};

/** Each word is placed by its column, so the picture aligns in any font. */
function draw(
  line: string,
  row: number,
  style: { color: string; weight: string },
): string {
  const y = MARGIN + row * ROW;
  let column = 0;
  const pieces = line.matchAll(/\p{Cc}\[(\d+)m| +|█+|░+|[^\p{Cc} █░]+/gu);
  return [...pieces].map(([text, code]) => {
    if (code) {
      style[code in COLORS ? "color" : "weight"] = code;
      return "";
    }
    const x = (MARGIN + column * CELL).toFixed(1);
    const width = (text.length * CELL).toFixed(1);
    column += text.length;
    if (text.startsWith(" ")) return "";
    const fill = text[0] === "░"
      ? "#30363d"
      : style.weight === "2"
      ? "#8b949e"
      : COLORS[style.color];
    if (/[█░]/.test(text)) {
      return `<rect x="${x}" y="${
        y + 3
      }" width="${width}" height="14" fill="${fill}"/>`;
    }
    const bold = style.weight === "1" ? ' font-weight="bold"' : "";
    const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return `<text x="${x}" y="${
      y + 15
    }" textLength="${width}" fill="${fill}"${bold}>${escaped}</text>`;
  }).join("");
}

await using box = sampleSandbox();
box.config(sampleConfig(box.server.url, UNWELL));
const lines: string[] = [];
for (const args of COMMANDS) {
  const { stdout } = await box.run(args, terminal(COLUMNS));
  lines.push(`\x1b[36m$\x1b[39m zenmux-usage ${args}`, ...stdout.split("\n"));
}
const style = { color: "39", weight: "22" };
const width = Math.ceil(COLUMNS * CELL) + 2 * MARGIN;
const height = (lines.length - 1) * ROW + 2 * MARGIN;
Deno.writeTextFileSync(
  `${ROOT}/docs/demo.svg`,
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">
<title>zenmux-usage on sample data</title>
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${lines.map((line, row) => draw(line, row, style)).filter(Boolean).join("\n")}
</svg>
`,
);
