// The scripts that start a build. They shield Deno from the person's environment: the variables
// that they set are named in TUCK_CHANGED, and those that they remove in TUCK_HIDDEN. Each one's
// value, if it had one, is kept in TUCK_OUTER_<NAME> for preload.js.

/** Stands for the build's folder at the start of a word, since that folder can move. */
export const BUILD = "<build>";

/** How a script starts a build. */
export interface Launch {
  /** The build's folder now. */
  readonly build: string;
  /** The same folder, from that of the command that people run. */
  readonly relativeBuild: string;
  /** Deno and its arguments. */
  readonly argv: readonly string[];
  /** The variables that Deno gets in place of the person's. */
  readonly env: Readonly<Record<string, string>>;
  /** The variables that Deno must not get. */
  readonly hidden: readonly string[];
}

/**
 * For `tuck run`, notes how the script was started, which lib/programs/start_state.ts reads. The
 * shell is about to drop variables such as `A-B`, and Deno to raise the limit on open files.
 */
const NOTE_START_STATE = `case " $* " in *" run "*)
  if [ -r /proc/$$/environ ]; then
    read -r tuck_stat </proc/$$/stat
    # bash ignores SIGQUIT for itself, so only a program that it starts shows what was inherited.
    [ -z "$BASH_VERSION" ] || tuck_stat=$(command -p cat /proc/self/stat)
    tuck_state=$(
      ulimit -Sn; ulimit -Hn
      PATH=/usr/bin:/bin LC_ALL=C exec base64 -w0 /proc/$$/environ 2>/dev/null
    )
    # Linux refuses to start a program with a variable of 128 KiB.
    [ \${#tuck_state} -lt 130000 ] || tuck_state=$(ulimit -Sn; ulimit -Hn)
    export TUCK_START_STATE="\${tuck_stat##*) }
$tuck_state"
  fi
esac`;

/** The first test is only there to spare most runs the second, which costs a fork. */
const LEAVE_DELETED_FOLDER = `if ! [ . -ef "$PWD" ] && [ -z "$(pwd -P 2>/dev/null)" ]; then
  export TUCK_FOLDER_IS_GONE=1
  cd / 2>/dev/null
fi`;

/** The script for a POSIX shell. npm's launcher sources it, so its own variables have a prefix. */
export function shellScript({ build, relativeBuild, argv, env, hidden }: Launch): string {
  const word = (text: string): string =>
    text.startsWith(BUILD) ? `"$tuck_build"${quote(text.slice(BUILD.length))}` : quote(text);
  const keep = (name: string): string => `export TUCK_OUTER_${name}="$${name}"`;
  const hides = hidden.map((name) =>
    `[ \${${name}+set} ] && ${keep(name)} && unset ${name} && TUCK_HIDDEN="$TUCK_HIDDEN ${name}"`
  );
  const sets = Object.entries(env).flatMap(([name, value]) => [
    `[ \${${name}+set} ] && ${keep(name)}`,
    `export ${name}=${word(value)}`,
  ]);
  return `#!/bin/sh
tuck_build=${quote(build)}
if [ ! -d "$tuck_build" ]; then
  tuck_build=$(readlink -f "$0")
  tuck_build=\${tuck_build%/*}/${quote(relativeBuild)}
  if [ ! -d "$tuck_build" ]; then
    echo "tuck: the folder with tuck's build is gone: $tuck_build" >&2
    echo "tuck: hint: move it together with this command, or install tuck again" >&2
    exit 1
  fi
fi
${NOTE_START_STATE}
${LEAVE_DELETED_FOLDER}
export TUCK_HIDDEN= TUCK_CHANGED=${quote(Object.keys(env).join(" "))}
${[...hides, ...sets].join("\n")}
exec ${argv.map(word).join(" ")} "$@"
`;
}

/** The batch file for Windows, where `%~dp0` is the file's own folder. */
export function batchScript({ relativeBuild, argv, env, hidden }: Launch): string {
  const escape = (text: string): string => text.replaceAll("%", "%%");
  const word = (text: string): string =>
    escape(text).replace(BUILD, () => `%~dp0${escape(relativeBuild)}`);
  // Setting a variable to nothing removes it.
  const change = (name: string, value: string): string[] => [
    `set "TUCK_OUTER_${name}=%${name}%"`,
    `set "${name}=${word(value)}"`,
  ];
  return [
    "setlocal",
    `set "TUCK_CHANGED=${Object.keys(env).join(" ")}"`,
    ...Object.entries(env).flatMap(([name, value]) => change(name, value)),
    `set "TUCK_HIDDEN=${hidden.join(" ")}"`,
    ...hidden.flatMap((name) => change(name, "")),
    `${argv.map((text) => `"${word(text)}"`).join(" ")} %*`,
  ].map((line) => `@${line}\r\n`).join("");
}

function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}
