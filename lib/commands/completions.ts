// Names come from `tuck ls` with no stdin, which cannot prompt: it lists them where the shell is
// unlocked or has an identity, and fails quietly otherwise. No name is ever evaluated.

import { UsageError } from "../cli/arguments.ts";
import type { Context } from "../cli/context.ts";
import { print } from "../cli/output.ts";
import {
  BARE,
  COMMANDS,
  type CommandSpec,
  type FlagName,
  FLAGS,
  type FlagSpec,
  GLOBAL_FLAGS,
} from "../cli/table.ts";

const SCRIPTS = new Map([["bash", bash], ["zsh", zsh], ["fish", fish]]);
const FIELDS = "password username url otp notes title";
/** The flags that say which vault to list. */
const VAULT_FLAGS = "--vault|-i|--identity|--passphrase-file";

/** `tuck completions SHELL`. */
export async function run(context: Context): Promise<void> {
  const script = SCRIPTS.get(context.args[0]);
  if (!script) throw new UsageError("no such shell", { hint: "name bash, zsh or fish" });
  await print(script());
}

/** What to offer: `@names`, `@files` or a list of words. */
function offerFor(kind: string): string {
  if (kind.includes("|")) return kind.replaceAll("|", " ");
  if (kind === "NAME" || kind === "OLD") return "@names";
  if (kind === "FILE" || kind === "PATH") return "@files";
  return kind === "[FIELD]" ? FIELDS : "";
}

function spellings(name: FlagName): string[] {
  const { short }: FlagSpec = FLAGS[name];
  return short ? [`--${name}`, `-${short}`] : [`--${name}`];
}

function valueFlags(): [spellings: string[], offer: string][] {
  return Object.entries<FlagSpec>(FLAGS).flatMap(([name, { value }]) =>
    value ? [[spellings(name as FlagName), offerFor(value)] as [string[], string]] : []
  );
}

/**
 * What to offer in each situation. A situation is `flag:FLAG` after a flag that takes a value,
 * `COMMAND:-` for a word that starts with a dash, or `COMMAND:N` after N words that are not flags.
 */
function situations(): [situation: string, offer: string][] {
  const flagsOf = ({ flags }: CommandSpec): string =>
    [...flags, ...GLOBAL_FLAGS].map((name) => `--${name}`).join(" ");
  const all: [string, string][] = [[":0", [...COMMANDS.keys()].join(" ")], [":-", flagsOf(BARE)]];
  for (const [flags, offer] of valueFlags()) {
    for (const flag of flags) all.push([`flag:${flag}`, offer]);
  }
  for (const [name, command] of COMMANDS) {
    all.push([`${name}:-`, flagsOf(command)]);
    command.args.forEach((kind, i) => all.push([`${name}:${i + 1}`, offerFor(kind)]));
  }
  return all.filter(([, offer]) => offer !== "");
}

/** The part that bash and zsh share: from `before` and `current`, it sets `offer` and `vault`. */
function posixChoice(): string {
  return `  local word flag= command= count=0 situation offer=
  local -a vault
  for word in "\${before[@]}"; do
    if [[ -n $flag ]]; then
      [[ $word == = ]] && continue
      [[ $word == '~/'* ]] && word=$HOME\${word#?}
      case $flag in ${VAULT_FLAGS}) vault+=("$flag" "$word") ;; esac
      flag=
      continue
    fi
    case $word in
      ${valueFlags().flatMap(([flags]) => flags).join("|")}) flag=$word ;;
      --vault=*|--identity=*|--passphrase-file=*) vault+=("$word") ;;
      -?*) ;;
      *) ((count++ == 0)) && command=$word ;;
    esac
  done
  if [[ -n $flag ]]; then situation=flag:$flag
  elif [[ $current == -* ]]; then situation=$command:-
  else situation=$command:$count
  fi
  case $situation in
${situations().map(([situation, offer]) => `    ${situation}) offer='${offer}' ;;`).join("\n")}
  esac`;
}

function bash(): string {
  return `_tuck() {
  # COMP_WORDS is split at ":" and "@" too, which names hold.
  local -a before
  local line=\${COMP_LINE:0:COMP_POINT} current= name quoted
  read -ra before <<<"$line"
  if [[ $line != *[[:space:]] ]]; then
    current=\${before[\${#before[@]}-1]}
    unset 'before[\${#before[@]}-1]'
  fi
  before=("\${before[@]:1}")
${posixChoice()}
  COMPREPLY=()
  case $offer in
    @files) compopt -o default 2>/dev/null ;;
    @names)
      # Readline replaces only $2, the part of the word after its last break.
      local kept=$((\${#current} - \${#2}))
      while IFS= read -r name; do
        printf -v quoted %q "$name"
        [[ $quoted == "$current"* ]] && COMPREPLY+=("\${quoted:kept}")
      done < <(command tuck "\${vault[@]}" ls </dev/null 2>/dev/null) ;;
    *) for word in $offer; do [[ $word == "$current"* ]] && COMPREPLY+=("$word"); done ;;
  esac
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
  case $offer in
    @files) _files ;;
    @names) compadd -- \${(f)"$(command tuck "\${vault[@]}" ls </dev/null 2>/dev/null)"} ;;
    *) compadd -- \${=offer} ;;
  esac
}
if [[ $funcstack[1] == _tuck ]]; then _tuck "$@"; else compdef _tuck tuck; fi
`;
}

function fish(): string {
  return `function __tuck_complete
  set -l current (commandline -ct)
  set -l before (commandline -opc)
  set -l flag; set -l vault; set -l words; set -l offer
  for word in $before[2..-1]
    if set -q flag[1]
      contains -- $flag ${VAULT_FLAGS.replaceAll("|", " ")}
      and set -a vault $flag (string replace -r -- '^~/' "$HOME/" $word)
      set flag
    else if contains -- $word ${valueFlags().flatMap(([flags]) => flags).join(" ")}
      set flag $word
    else if string match -qr -- '^--(vault|identity|passphrase-file)=' $word
      set -a vault $word
    else if not string match -qr -- '^-.' $word
      set -a words $word
    end
  end
  set -l situation "$words[1]:"(count $words)
  string match -q -- '-*' $current; and set situation "$words[1]:-"
  set -q flag[1]; and set situation flag:$flag
  switch $situation
${situations().map(([situation, offer]) => `    case ${situation}; set offer ${offer}`).join("\n")}
  end
  switch "$offer"
    case @files; __fish_complete_path $current
    case @names; command tuck $vault ls </dev/null 2>/dev/null
    case '*'; string join -- \\n $offer
  end
end
complete -c tuck -f -a '(__tuck_complete)'
`;
}
