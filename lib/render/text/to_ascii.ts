const GLYPHS = "━█░▁▂▃▄▅▆▇▏▎▍▌▋▊▉·—–…→≈⚠×";
const STAND_INS = "=#-_,:~=+*|||||||.--~>~!x";

/** Swaps each glyph of ours for ASCII of the same width, but for the line's `↻`. */
export function toAscii(text: string): string {
  return text.replaceAll(" · ", " - ").replaceAll("↻", "reset ")
    .replace(/[^ -~]/g, (char) => STAND_INS[GLYPHS.indexOf(char)] ?? char);
}
