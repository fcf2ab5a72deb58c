// The scripts get entry names from a `tuck ls` that never asks, whatever TUCK_ASK says. It lists
// the names if the vault is unlocked or a key opens it, and otherwise fails silently. No script
// evaluates a name as shell code.

import { situations, valueFlags } from "./offers.ts";

/** Each shell's completion script. */
export const SCRIPTS: ReadonlyMap<string, () => string> = new Map([
  ["bash", bash],
  ["zsh", zsh],
  ["fish", fish],
]);

/** The flags that say which vault to list. */
const VAULT_FLAGS = "--vault|-i|--identity|--passphrase-file";
const LIST = "ls --ask never";
const QUIETLY = "</dev/null 2>/dev/null";

/** The part that bash and zsh share: from `before` and `current`, it sets `offer` and `vault`. */
function posixChoice(): string {
  return `  local word flag= command= count=0 ended= situation offer= prefix=
  local -a vault
  for word in "\${before[@]}"; do
    if [[ -n $flag ]]; then
      [[ $word == '~/'* ]] && word=$HOME\${word#?}
      case $flag in ${VAULT_FLAGS}) vault+=("$flag" "$word") ;; esac
      flag=
      continue
    fi
    case $ended$word in
      --) ended=1 ;;
      ${valueFlags().map(([flag]) => flag).join("|")}) flag=$word ;;
      --vault=*|--identity=*|--passphrase-file=*) vault+=("$word") ;;
      -?*) ;;
      *) ((count++ == 0)) && command=$word ;;
    esac
  done
  if [[ -n $flag ]]; then situation=flag:$flag
  elif [[ $ended$current == --*=* ]]; then situation=flag:\${current%%=*} prefix=\${current%%=*}=
  elif [[ $ended$current == -* ]]; then situation=$command:-
  else situation=$command:$count
  fi
  case $situation in
${situations().map(([situation, offer]) => `    ${situation}) offer='${offer}' ;;`).join("\n")}
  esac`;
}

function bash(): string {
  return `_tuck() {
  # COMP_WORDS keeps quotes, and is split at ":", "=" and "@" too, so read the line here.
  # Readline replaces only $2; "kept" counts the characters of the word before that.
  local -a before
  local line=\${COMP_LINE:0:COMP_POINT} current= quote= kept=0 char i
  for ((i = 0; i < \${#line}; i++)); do
    char=\${line:i:1}
    if [[ $char == \\\\ && $quote != \\' ]]; then current+=\${line:++i:1}
    elif [[ $char == "$quote" ]]; then quote=
    elif [[ -n $quote ]]; then current+=$char
    elif [[ $char == [\\"\\'] ]]; then quote=$char
    elif [[ $char != [[:space:]] ]]; then current+=$char
    elif [[ -n $current ]]; then before+=("$current"); current=
    fi
    ((i < \${#line} - \${#2})) && kept=\${#current}
  done
  before=("\${before[@]:1}")
${posixChoice()}
  COMPREPLY=()
  [[ $offer == @files ]] && compopt -o default 2>/dev/null
  while IFS= read -r word; do
    word=$prefix$word
    [[ $word == "$current"* ]] || continue
    word=\${word:kept}
    if [[ -z $quote ]]; then [[ -n $word ]] && printf -v word %q "$word"
    else
      if [[ $quote == \\" ]]; then
        for char in \\\\ \\$ \\\` \\"; do word=\${word//"$char"/"\\\\$char"}; done
        char=!
      else char=\\'
      fi
      # This one character is safe only outside the quotes.
      word=\${word//"$char"/"$quote\\\\$char$quote"}
      # Readline takes a quote at either end for its own.
      [[ $word == "$quote"* ]] && word=$quote$word
      [[ $word == *"$quote" ]] && word=$word$quote
    fi
    COMPREPLY+=("$word")
  done < <(case $offer in
    (@names) command tuck "\${vault[@]}" ${LIST} ${QUIETLY} ;;
    (@removed) for word in -- --removed; do command tuck "\${vault[@]}" ${LIST} $word; done ${QUIETLY} ;;
    (@programs) compgen -c -- "$current" ;;
    (@files|'') ;;
    (*) printf '%s\\n' $offer ;;
  esac)
  return 0
}
complete -F _tuck tuck
`;
}

function zsh(): string {
  return `#compdef tuck
_tuck() {
  local current=$words[CURRENT]
  local -a before=("\${(@Q)words[2,CURRENT-1]}")
${posixChoice()}
  [[ -n $prefix ]] && compset -P 1 '*='
  case $offer in
    @files) _files ;;
    @programs) _command_names -e ;;
    @names|@removed)
      compadd -- \${(f)"$({
        command tuck "\${vault[@]}" ${LIST}
        [[ $offer == @removed ]] && command tuck "\${vault[@]}" ${LIST} --removed
      } ${QUIETLY})"} ;;
    *) compadd -- \${=offer} ;;
  esac
}
if [[ $funcstack[1] == _tuck ]]; then _tuck "$@"; else compdef _tuck tuck; fi
`;
}

function fish(): string {
  const cases = situations().map(([situation, offer]) => `case '${situation}'; set offer ${offer}`);
  return `function __tuck_complete
  set -l current (commandline -ct)
  set -l before (commandline -opc)
  set -l flag; set -l vault; set -l words; set -l offer; set -l ended; set -l prefix ''
  for word in $before[2..-1]
    if set -q flag[1]
      contains -- $flag ${VAULT_FLAGS.replaceAll("|", " ")}
      and set -a vault $flag (string replace -r -- '^~/' "$HOME/" $word)
      set flag
    else if not string match -qr -- '^-.' "$ended$word"
      set -a words $word
    else if test $word = --
      set ended 1
    else if contains -- $word ${valueFlags().map(([flag]) => flag).join(" ")}
      set flag $word
    else if string match -qr -- '^--(vault|identity|passphrase-file)=' $word
      set -a vault $word
    end
  end
  set -l situation "$words[1]:"(count $words)
  if set -q flag[1]
    set situation flag:$flag
  else if string match -q -- '--*=*' "$ended$current"
    set -l parts (string split -m 1 -- = $current)
    set situation flag:$parts[1]; set prefix $parts[1]=; set current $parts[2]
  else if string match -q -- '-*' "$ended$current"
    set situation "$words[1]:-"
  end
  switch $situation
    ${cases.join("\n    ")}
  end
  switch "$offer"
    case @files; set offer (__fish_complete_path "$current")
    case @programs; set offer (complete -C "$current")
    case @names; set offer (command tuck $vault ${LIST} ${QUIETLY})
    case @removed; set offer (for word in -- --removed; command tuck $vault ${LIST} $word ${QUIETLY}; end)
  end
  string join -- \\n $prefix$offer
end
complete -c tuck -f -a '(__tuck_complete)'
`;
}
