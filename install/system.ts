/** What differs between operating systems, for an installed command. */
export interface System {
  /** The file name of Deno's binary. */
  deno: string;
  /** The variable that names the home folder. */
  home: string;
  /** The separator of the folders in `PATH`. */
  delimiter: string;
  /** The scripts that start a command, by file name extension. */
  scripts: Record<string, (argv: string[], env: Record<string, string>) => string>;
}

/** The facts for this system. */
export function systemOf(os: typeof Deno.build.os): System {
  // Git for Windows has a shell, which runs credential helpers.
  return os === "windows"
    ? { deno: "deno.exe", home: "USERPROFILE", delimiter: ";", scripts: { "": sh, ".cmd": cmd } }
    : { deno: "deno", home: "HOME", delimiter: ":", scripts: { "": sh } };
}

// Both scripts save each variable's previous value in TUCK_OUTER_<NAME>, for restore_env.js.

function sh(argv: string[], env: Record<string, string>): string {
  const quote = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;
  const exports = Object.entries(env)
    .map(([name, value]) => `export TUCK_OUTER_${name}=":$${name}" ${name}=${quote(value)}\n`);
  return `#!/bin/sh\n${exports.join("")}exec ${argv.map(quote).join(" ")} "$@"\n`;
}

function cmd(argv: string[], env: Record<string, string>): string {
  const quote = (word: string): string => `"${word.replaceAll("%", "%%")}"`;
  const sets = Object.entries(env).flatMap(([name, value]) => [
    `set "TUCK_OUTER_${name}=:%${name}%"`,
    `set ${quote(`${name}=${value}`)}`,
  ]);
  return ["setlocal", ...sets, `${argv.map(quote).join(" ")} %*`]
    .map((line) => `@${line}\r\n`).join("");
}
