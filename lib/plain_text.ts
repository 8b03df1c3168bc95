/** Keeps text from outside harmless in a terminal, in JSON and in a shell. */

/** Control characters and direction marks. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Gives one line of text that a terminal will print rather than obey. */
export function plainText(text: string): string {
  return text.toWellFormed()
    .replace(/[\t\n\v\f\r\u2028\u2029]+/g, " ")
    .replace(UNPRINTABLE, "");
}

/** A server's text as plain text of at most 200 characters. */
export function serverText(text: string): string {
  return plainText(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}

/** Escapes what JSON allows raw but a terminal obeys. The value is the same. */
export function plainJson(json: string): string {
  return json.replace(/\r(?!\n)/g, "").replace(UNPRINTABLE, (char) => {
    const code = char.charCodeAt(0).toString(16).padStart(4, "0");
    return "\t\n\r".includes(char) ? char : `\\u${code}`;
  });
}

/** Text as one word for `sh`. */
export function shellWord(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

/** Text in PowerShell's single quotes. It has five kinds of them. */
export function powerShellString(text: string): string {
  return `'${text.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
}

/**
 * Text as one word of a command that the user may paste.
 *
 * On Windows we cannot know the shell, so the word suits both `cmd` and
 * PowerShell. Both read double quotes. Without them, PowerShell gives a meaning
 * to a comma and to a leading `@`, and Git Bash drops a backslash. No form
 * suits both if the text has a `$`, a backtick or a double quote. It is then
 * written for PowerShell, which is the default shell.
 */
export function wordToPaste(text: string, os: string = Deno.build.os): string {
  if (os !== "windows") return shellWord(text);
  if (/^(?!@)[\w@+=:./-]+$/.test(text)) return text;
  if (/[$`"\u201c-\u201e]/.test(text)) return powerShellString(text);
  // A program reads a backslash before a quote as an escape.
  return `"${text.replace(/\\+$/, "$&$&")}"`;
}

/**
 * A command that the user may paste. PowerShell runs a quoted program only
 * after `&`, which `cmd` refuses. So on Windows, `cmd` is asked to run it.
 * Without `call`, it would remove the first quote and the last one.
 */
export function commandToPaste(
  [program = "", ...args]: string[],
  os: string = Deno.build.os,
): string {
  const words = args.map((arg) => wordToPaste(arg, os));
  const name = wordToPaste(program, os);
  if (os !== "windows") return [name, ...words].join(" ");
  const isPlain = /^[\w:.\\-]+$/.test(program);
  return [isPlain ? program : `cmd /c call ${name}`, ...words].join(" ");
}

/** Quotes a path that has a space, so that no view breaks the line there. */
export function quotedPath(path: string): string {
  return /[/\\]/.test(path) && path.includes(" ") ? wordToPaste(path) : path;
}

/** A JSON document and its line end: indented, unless it is one of a stream. */
export function jsonText(value: unknown, indent = 2): string {
  return plainJson(JSON.stringify(value, null, indent)) + "\n";
}

/** By itself, a value with a leading dash would be read as a flag. */
export function flagWithValue(name: string, value: string): string[] {
  return value.startsWith("-") ? [`--${name}=${value}`] : [`--${name}`, value];
}
