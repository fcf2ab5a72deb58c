/** What differs between operating systems, for an installed command. */
export interface System {
  /** The file name of Deno's binary. */
  deno: string;
  /** The variable that names the home folder. */
  home: string;
  /** What stands between the folders of `PATH`. */
  delimiter: string;
  /** The scripts that start a command, by the ending of their names. */
  scripts: Record<string, (argv: string[], env: Record<string, string>) => string>;
}

/** The facts for this system. */
export function systemOf(os: typeof Deno.build.os): System {
  // Git for Windows has a shell, which runs credential helpers.
  return os === "windows"
    ? { deno: "deno.exe", home: "USERPROFILE", delimiter: ";", scripts: { "": sh, ".cmd": cmd } }
    : { deno: "deno", home: "HOME", delimiter: ":", scripts: { "": sh } };
}

function sh(argv: string[], env: Record<string, string>): string {
  const words = argv.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
  return `#!/bin/sh\nexport ${assignments(env).join(" ")}\nexec ${words} "$@"\n`;
}

function cmd(argv: string[], env: Record<string, string>): string {
  const words = argv.map((word) => `"${word.replaceAll("%", "%%")}"`).join(" ");
  const lines = ["setlocal", ...assignments(env).map((pair) => `set ${pair}`), `${words} %*`];
  return lines.map((line) => `@${line}\r\n`).join("");
}

function assignments(env: Record<string, string>): string[] {
  return Object.entries(env).map(([name, value]) => `${name}=${value}`);
}
