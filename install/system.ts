import { batchScript, type Launch, shellScript } from "./scripts.ts";

/** What differs between operating systems, for an installed command. */
export interface System {
  /** The file name of Deno's binary. */
  deno: string;
  /** The variable that names the home folder. */
  home: string;
  /** The separator of the folders in `PATH`. */
  delimiter: string;
  /** The scripts that start a command, by file name extension. */
  scripts: Record<string, (launch: Launch) => string>;
}

/** The facts for this system. */
export function systemOf(os: typeof Deno.build.os): System {
  // Git for Windows has a shell, which runs credential helpers.
  return os === "windows"
    ? {
      deno: "deno.exe",
      home: "USERPROFILE",
      delimiter: ";",
      scripts: { "": shellScript, ".cmd": batchScript },
    }
    : { deno: "deno", home: "HOME", delimiter: ":", scripts: { "": shellScript } };
}
