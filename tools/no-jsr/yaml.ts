/** Stands in for `@std/yaml/parse`. */
// @ts-types="@types/js-yaml"
import { FAILSAFE_SCHEMA, load, YAMLException } from "js-yaml";

export function parse(text: string, _options: { schema: "failsafe" }): unknown {
  try {
    return load(text, { schema: FAILSAFE_SCHEMA }) ?? null;
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const position = error.mark ? { line: error.mark.line + 1 } : {};
    throw Object.assign(new SyntaxError(error.message), position);
  }
}
