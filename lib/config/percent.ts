import type { FieldName } from "./field_names.ts";
import type { Fields } from "./fields.ts";

/** Reads a percentage from `least` to 100. Digits may be full-width. */
export function percentIn(
  fields: Fields,
  name: FieldName,
  least: 0 | 1,
): number | undefined {
  const text = fields.text(name)?.normalize("NFKC").trim();
  if (text === undefined) return undefined;
  const percent = Number(text.match(/^(\d+(\.\d+)?|\.\d+) ?%?$/)?.[1]);
  if (percent === least || percent >= 1 && percent <= 100) return percent;
  const rule = `${name} must be a percentage up to 100`;
  // 0.7 is far more likely to mean 70% than 0.7%, so it is not guessed at.
  if (percent > 0 && percent < 1) {
    const meant = Number((percent * 100).toPrecision(12));
    fields.fail(`${rule}, but ${percent} looks like a ratio. Write ${meant}`);
  }
  fields.fail(`${rule}, like 70`);
}
