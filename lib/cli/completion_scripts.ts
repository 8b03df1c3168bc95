/**
 * Each script sends the words that are typed so far to `completions next`, one
 * per line. The answer is a line of "word TAB help" for each offer, or the line
 * "files". The shell never evaluates an offer.
 */
const ASK = "zenmux-usage completions next 2>/dev/null";

/**
 * Bash breaks words at `@`, `:` and `=`, so the script splits the line itself.
 * A reply is the part that bash replaces, `$2`, and then the rest of the offer.
 * Without a reply, bash offers files: a Mac's bash 3.2 has no `compopt` with
 * which to ask for them.
 */
const bash = `_zenmux_usage() {
  local line=\${COMP_LINE:0:COMP_POINT} cur= quote= char word i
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
  COMPREPLY=()
  while IFS= read -r word; do
    [[ $word == files ]] && break
    word=\${word%%$'\\t'*}
    [[ $word == "$cur"* ]] || continue
    word=\${word:\${#cur}}
    [[ $word == *[![:alnum:]_.@-]* && ( -z $quote || $word == *[\\'\\"\\$\\\`\\\\!]* ) ]] &&
      printf -v word '%s%q%s' "$quote" "$word" "$quote"
    COMPREPLY+=("$2$word")
  done < <(printf '%s\\n' "\${typed[@]}" "$cur" | ${ASK})
  return 0
}
complete -o default -F _zenmux_usage zenmux-usage
`;

const zsh = `#compdef zenmux-usage
_zenmux_usage() {
  local -a offers=(\${(f)"$(print -rl -- "\${(@Q)words[1,CURRENT-1]}" "$PREFIX" | ${ASK})"})
  if [[ $offers == files ]]; then
    compset -P 1 '--*='
    _files
  else
    offers=("\${(@)\${(@)offers//(#b)([:\\\\])/\\\\$match[1]}%$'\\t'}")
    offers=("\${(@)offers/$'\\t'/:}")
    _describe zenmux-usage offers
  fi
}
if [[ $funcstack[1] == _zenmux-usage ]]; then
  _zenmux_usage
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
  compdef _zenmux_usage zenmux-usage
fi
`;

const fish = `function __zenmux_usage
    set -l cur (commandline -ct)
    set -l offers (printf '%s\\n' (commandline -opc) "$cur" | ${ASK})
    if test "$offers" = files
        __fish_complete_path "$cur"
    else
        string join \\n -- $offers
    end
end
complete -c zenmux-usage -f -a '(__zenmux_usage)'
`;

export const COMPLETION_SCRIPTS = { bash, zsh, fish };
