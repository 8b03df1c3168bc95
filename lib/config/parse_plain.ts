/** `name: value` or `- name: value`, where YAML could read the value in no other way. */
const LINE =
  /^( *)(- +)?([A-Za-z][\w-]*):(?: +(?:([\w$~/](?:[!-~]*[\w/}=])?)|"([ !#-[\]-~]*)"))?(?: +#[ -~]*| *)$/;

/**
 * Reads a config of the everyday shape as YAML would: top-level values, and lists
 * of flat mappings. Gives `null` for anything else. Most runs then need no YAML parser, which takes 3 to 8 ms to load.
 */
export function parsePlain(text: string): Record<string, unknown> | null {
  const document: Record<string, unknown> = {};
  let list: Record<string, unknown>[] | null = null;
  /** The columns of the list's dashes and of its fields, as its first line has them. */
  let columns: number[] = [];

  for (const line of text.split("\n")) {
    if (/^ *(#[ -~]*)?$/.test(line)) continue;
    const [, indent, dash = "", name, plain, quoted] = line.match(LINE) ?? [];
    if (name === undefined) return null;
    const value = plain ?? quoted;
    const column = indent!.length + dash.length;

    if (column === 0) {
      if (list?.length === 0 || name in document) return null;
      list = value === undefined ? [] : null;
      document[name] = value ?? list;
      continue;
    }
    if (dash && list?.length === 0) columns = [indent!.length, column];
    if (dash) list?.push({});
    const item = list?.at(-1);
    const isAligned = column === columns[1] &&
      (!dash || indent!.length === columns[0]);
    if (!item || !isAligned || value === undefined || name in item) return null;
    item[name] = value;
  }
  return list?.length === 0 || !("accounts" in document) ? null : document;
}
