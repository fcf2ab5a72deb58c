// The script that a browser starts. A manifest can name only a program, without arguments, and a
// browser started from the desktop has none of the shell's variables. So the script holds both.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { shellWord, TuckError, variable } from "../../base/mod.ts";
import type { Caller } from "../../vault/mod.ts";

/**
 * install/install.ts writes this file beside a build. It holds the path from there to the command.
 */
const COMMAND_FILE = "command.txt";
const DENO_RUN = ["run", "-q", "--no-prompt", "-RWE", "--allow-run", "--deny-net"];
/** The variables that say where tuck's own files are, and how it asks. */
const KEPT_VARIABLES = [
  "XDG_STATE_HOME",
  "XDG_CACHE_HOME",
  "DENO_DIR",
  "TUCK_PINENTRY",
  "TUCK_UNLOCK",
];
/** A browser that is started from a shell has these, and they may be for another vault. */
const DROPPED_VARIABLES = ["TUCK_IDENTITY", "TUCK_TOKEN", "TUCK_ASK"];
const SETTINGS_LINE = /^# settings: (.*)$/m;

/** The files that open a vault. */
export type KeyFiles = Pick<Caller, "identityFiles" | "passphraseFile" | "recipientsFile">;

/** What a host is started with. Every path is absolute. */
export interface HostSettings extends KeyFiles {
  /** The words that start tuck. */
  readonly command: readonly string[];
  readonly vault: string;
  readonly variables: Readonly<Record<string, string>>;
}

/** The settings for a host that is this tuck, in this environment, with this vault and key. */
export function currentSettings(vault: string, keys: KeyFiles): HostSettings {
  // PATH finds pinentry, a key's plugin, and the Node with which npm's tuck builds after an
  // upgrade.
  const path = (variable("PATH") ?? "").split(":").filter((folder) => folder.startsWith("/"));
  const variables: Record<string, string> = { PATH: path.join(":") };
  for (const name of KEPT_VARIABLES) {
    const value = variable(name);
    if (value) variables[name] = value.includes("/") ? resolve(value) : value;
  }
  return {
    command: ownCommand(),
    vault: resolve(vault),
    identityFiles: keys.identityFiles?.map(lastingPath),
    passphraseFile: keys.passphraseFile && lastingPath(keys.passphraseFile),
    recipientsFile: keys.recipientsFile && lastingPath(keys.recipientsFile),
    variables,
  };
}

/** The text of the script. It passes on none of the arguments that the browser adds. */
export function launcherScript(browser: string, settings: HostSettings): string {
  const flags = flagsOf(settings).map(([flag, path]) => `${flag}=${path}`);
  const variables = { DENO_NO_UPDATE_CHECK: "1", ...settings.variables };
  return [
    "#!/bin/sh",
    `# ${browser} starts this for the extension. \`tuck browser install\` writes it anew.`,
    `# settings: ${JSON.stringify(settings)}`,
    `unset ${[...KEPT_VARIABLES, ...DROPPED_VARIABLES].join(" ")}`,
    ...Object.entries(variables).map(([name, value]) => `export ${name}=${quote(value)}`),
    "cd /",
    `exec ${[...settings.command, "browser", "host", browser, ...flags].map(quote).join(" ")}`,
    "",
  ].join("\n");
}

/** The command that registers tuck with a browser again, for the same vault and key. */
export function installCommand(browser: string, settings: HostSettings | undefined): string {
  const flags = settings
    ? flagsOf(settings).map(([flag, path]) => `${flag} ${shellWord(path)}`)
    : [];
  return ["tuck browser install", browser, ...flags].join(" ");
}

function flagsOf(settings: HostSettings): [flag: string, path: string][] {
  const { vault, identityFiles = [], passphraseFile, recipientsFile } = settings;
  const all = [
    ["--vault", vault],
    ...identityFiles.map((path) => ["--identity", path]),
    ["--passphrase-file", passphraseFile],
    ["--recipients-file", recipientsFile],
  ];
  return all.flatMap(([flag, path]) => path ? [[flag!, path]] : []);
}

/** The settings in the script at `path`; nothing if it is missing or is not such a script. */
export async function readSettings(path: string): Promise<HostSettings | undefined> {
  try {
    return JSON.parse(SETTINGS_LINE.exec(await Deno.readTextFile(path))?.[1] ?? "");
  } catch {
    return undefined;
  }
}

/** How to start this tuck again. An installed build goes with an upgrade, but its command stays. */
function ownCommand(): string[] {
  if (Deno.build.standalone) return [Deno.execPath()];
  try {
    const build = fileURLToPath(new URL(".", Deno.mainModule));
    return [resolve(build, Deno.readTextFileSync(resolve(build, COMMAND_FILE)))];
  } catch {
    // It runs from its source: a clone, a package or a URL.
    return [Deno.execPath(), ...DENO_RUN, Deno.mainModule];
  }
}

/** The absolute path of a file that will still be there when the browser starts the host. */
function lastingPath(path: string): string {
  const absolute = resolve(path);
  if (path !== "-" && !/^\/(dev\/(fd\/|stdin)|proc\/)/.test(absolute)) return absolute;
  throw new TuckError(
    "the browser starts tuck later, so a key or a passphrase cannot come from a pipe",
    {
      hint: "name its file; a key with a passphrase of its own is asked for in a dialog",
    },
  );
}

function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}
