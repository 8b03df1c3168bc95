/**
 * Completion scripts. Each finds the command among the words typed so far, then
 * offers what may follow it. Account names are asked for at that moment, and
 * are never evaluated by the shell.
 */
import { type LoadedCommand, takesValue, wordsAfter } from "./command.ts";

interface Word {
  name: string;
  help: string;
}

interface FlagWord extends Word {
  takesValue: boolean;
  isPath: boolean;
  choices: readonly string[];
}

/** What may follow a command. `path` is its words: `""`, `stats`, `stats model`. */
interface Level {
  path: string;
  words: Word[];
  flags: FlagWord[];
}

/** The script for a shell. */
export function completionScript(
  shell: "bash" | "zsh" | "fish",
  commands: LoadedCommand[],
): string {
  return { bash, zsh, fish }[shell](levelsOf(commands));
}

/** What may follow each command, and each group of commands. */
function levelsOf(commands: LoadedCommand[]): Level[] {
  const named = (path: string) => commands.find(({ name }) => name === path);
  const paths = [
    ...commands.map(({ name }) => name),
    ...wordsAfter("", commands),
  ];
  const levels = [...new Set(paths)].map((path) => ({
    path,
    words: [
      ...wordsAfter(path, commands),
      ...named(path)?.operand?.choices ?? [],
    ]
      .map((name) => ({
        name,
        help: named(`${path} ${name}`.trim())?.summary ?? "",
      })),
    flags: Object.entries(named(path)?.flags ?? {}).map(([name, flag]) => ({
      name: `--${name}`,
      help: flag.help,
      takesValue: takesValue(flag),
      isPath: flag.value === "PATH",
      choices: flag.choices ?? [],
    })),
  }));
  const topics = levels.filter(({ path }) =>
    wordsAfter(path, commands).length > 0
  )
    .map(({ path, words }) => ({
      path: `help ${path}`.trim(),
      words: [...words],
      flags: [],
    }));
  levels.find(({ path }) => path === "")!.words.push(
    { name: "help", help: "Show a command's help" },
    { name: "version", help: "Show the version" },
  );
  return [...levels, ...topics];
}

/** Single quotes, in a form that all three shells read alike. */
function quote(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

function flagNames(
  levels: Level[],
  test: (flag: FlagWord) => boolean,
): string[] {
  const flags = levels.flatMap(({ flags }) => flags.filter(test));
  return [...new Set(flags.map(({ name }) => name))];
}

/** Each level's path and flag that has choices, with those choices. */
function choiceLists(levels: Level[]): [string, string][] {
  return levels.flatMap(({ path, flags }) =>
    flags.filter(({ choices }) => choices.length > 0)
      .map(({ name, choices }): [string, string] => [
        quote(`${path}:${name}`),
        choices.join(" "),
      ])
  );
}

/** The part that bash and zsh share: it sets `cmd`, `flag`, `config` and `offers`. */
function posixScan(levels: Level[], offer: (word: Word) => string): string {
  const cases = levels.flatMap(({ path, words, flags }) =>
    [[`${path}:-`, flags], [`${path}:`, words]] as const
  ).filter(([, words]) => words.length > 0)
    .map(([key, words]) => [quote(key), words.map(offer).join(" ")]);
  return `  local word cmd= flag=
  local -a config=() offers=()
  for word in "\${typed[@]}"; do
    if [[ -n $flag ]]; then
      [[ $flag == --config ]] && config=(--config "\${word/#\\~/$HOME}")
      flag=
    else
      case $word in
        ${flagNames(levels, (flag) => flag.takesValue).join("|")}) flag=$word ;;
        --config=*) config=("$word") ;;
        -*) ;;
        *) case "\${cmd:+$cmd }$word" in
          ${
    levels.map(({ path }) => quote(path)).join("|")
  }) cmd="\${cmd:+$cmd }$word" ;;
        esac ;;
      esac
    fi
  done
  [[ -z $flag && $cur == -* ]] && flag=-
  case "$cmd:$flag" in
${
    [...choiceLists(levels), ...cases]
      .map(([key, words]) => `    ${key}) offers=(${words}) ;;`).join("\n")
  }
  esac`;
}

const ACCOUNTS = 'zenmux-usage completions accounts "${config[@]}" 2>/dev/null';

/**
 * Bash breaks words at `@`, `:` and `=`, so the script splits the line itself. A
 * reply is the part that bash replaces, `$2`, and then the rest of the offer.
 */
function bash(levels: Level[]): string {
  return `_zenmux_usage() {
  local line=\${COMP_LINE:0:COMP_POINT} cur= quote= char i
  local -a typed=()
  for ((i = 0; i < \${#line}; i++)); do
    char=\${line:i:1}
    if [[ $char == \\\\ && $quote != \\' ]]; then cur+=\${line:(++i):1}
    elif [[ $char == "$quote" ]]; then quote=
    elif [[ -z $quote && $char == [\\'\\"] ]]; then quote=$char
    elif [[ -z $quote && $char == [[:space:]] ]]; then typed+=(\${cur:+"$cur"}) cur=
    else cur+=$char
    fi
  done
  [[ $cur == --*=* ]] && typed+=("\${cur%%=*}") cur=\${cur#*=}
${posixScan(levels, ({ name }) => name)}
  case $flag in
    ${
    flagNames(levels, (flag) => flag.isPath).join("|")
  }) compopt -o default 2>/dev/null ;;
    --account) while IFS= read -r word; do offers+=("$word"); done < <(${ACCOUNTS}) ;;
  esac
  COMPREPLY=()
  for word in "\${offers[@]}"; do
    [[ $word == "$cur"* ]] || continue
    word=\${word:\${#cur}}
    [[ $word == *[![:alnum:]_.@-]* && ( -z $quote || $word == *[\\'\\"\\$\\\`\\\\!]* ) ]] &&
      printf -v word '%s%q%s' "$quote" "$word" "$quote"
    COMPREPLY+=("$2$word")
  done
  return 0
}
complete -F _zenmux_usage zenmux-usage
`;
}

function zsh(levels: Level[]): string {
  return `#compdef zenmux-usage
_zenmux_usage() {
  local cur=$PREFIX
  local -a typed=("\${(@Q)words[2,CURRENT-1]}")
  compset -P 1 '--*=' && typed+=("\${cur%%=*}")
${posixScan(levels, ({ name, help }) => quote(help ? `${name}:${help}` : name))}
  case $flag in
    ${flagNames(levels, (flag) => flag.isPath).join("|")}) _files ;;
    --account) compadd -- \${(f)"$(${ACCOUNTS})"} ;;
    *) _describe zenmux-usage offers ;;
  esac
}
if [[ $funcstack[1] == _zenmux-usage ]]; then
  _zenmux_usage
else
  compdef _zenmux_usage zenmux-usage
fi
`;
}

function fish(levels: Level[]): string {
  const rules = levels.flatMap(({ path, words, flags }) => {
    const rule = (rest: string, help: string) =>
      `complete -c zenmux-usage -n "__zenmux_usage_at ${quote(path)}" ${rest}` +
      (help && ` -d ${quote(help)}`);
    return [
      ...words.map(({ name, help }) => rule(`-a ${name}`, help)),
      ...flags.map((flag) =>
        rule(`-l ${flag.name.slice(2)}${fishValue(flag)}`, flag.help)
      ),
    ];
  });
  return `function __zenmux_usage_at -a wanted
    set -l cmd ''
    set -l skip 1
    for word in (commandline -opc)
        set -l longer (string trim -- "$cmd $word")
        if test $skip = 1
            set skip 0
        else if contains -- $word ${
    flagNames(levels, (flag) => flag.takesValue).join(" ")
  }
            set skip 1
        else if contains -- "$longer" ${
    levels.map(({ path }) => quote(path)).join(" ")
  }
            set cmd "$longer"
        end
    end
    test "$cmd" = "$wanted"
end
function __zenmux_usage_accounts
    set -l words (commandline -opc)
    set -l config (string match -- '--config=*' $words)
    if set -l at (contains -i -- --config $words)
        set config --config (string replace -r '^~' $HOME -- $words[(math $at + 1)])
    end
    zenmux-usage completions accounts $config 2>/dev/null
end
complete -c zenmux-usage -f
${rules.join("\n")}
`;
}

function fishValue({ name, takesValue, isPath, choices }: FlagWord): string {
  if (isPath) return " -r -F";
  if (name === "--account") return " -x -a '(__zenmux_usage_accounts)'";
  if (choices.length > 0) return ` -x -a ${quote(choices.join(" "))}`;
  return takesValue ? " -x" : "";
}
