/**
 * Matches `name: value` or `- name: value`, but only for values that have a
 * single meaning in YAML.
 */
const LINE =
  /^( *(?:- +)?)([A-Za-z][\w-]*):(?: +(?:([\w$~/](?:[!-~]*[\w/}=])?)|"([ !#-[\]-~]*)"))?(?: +#[ -~]*| *)$/;

/**
 * Reads a config of the everyday shape as YAML would: top-level values, flat
 * mappings, and lists of flat mappings. Gives `null` for anything else. Most
 * runs then need no YAML parser, which takes several milliseconds to load.
 */
export function parsePlain(text: string): Record<string, unknown> | null {
  const document: Record<string, unknown> = {};
  /**
   * The top-level field that is being read. `items` are its mappings so far,
   * and `lead` is the indent and dash of its first line.
   */
  let open:
    | { name: string; items: Record<string, unknown>[]; lead?: string }
    | null = null;

  for (const line of text.split("\n")) {
    if (/^ *(#[ -~]*)?$/.test(line)) continue;
    const [, lead = "", name, plain, quoted] = line.match(LINE) ?? [];
    if (name === undefined) return null;
    const value = plain ?? quoted;

    if (lead === "") {
      if (open?.items.length === 0 || name in document) return null;
      open = value === undefined ? { name, items: [] } : null;
      document[name] = value;
      continue;
    }
    if (!open || value === undefined) return null;
    open.lead ??= lead;
    const isList = open.lead.includes("-");
    if (lead !== open.lead && lead !== " ".repeat(open.lead.length)) {
      return null;
    }
    if (lead.includes("-") || open.items.length === 0) open.items.push({});
    const item = open.items.at(-1)!;
    if (name in item) return null;
    item[name] = value;
    document[open.name] = isList ? open.items : item;
  }
  return open?.items.length === 0 || !("accounts" in document)
    ? null
    : document;
}
