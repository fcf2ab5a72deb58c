// What differs by operating system: where a vault, a machine's records and an unlock are kept.

import { TuckError, variable, xdgFolder } from "../base/mod.ts";

/** An operating system and its environment. */
export interface System {
  readonly os: typeof Deno.build.os;
  variable(name: string): string | undefined;
}

/** The system that tuck is running on. */
const THIS_SYSTEM: System = { os: Deno.build.os, variable };

/** Whether files have modes, and a folder can be opened to lock it. */
export function isPosix({ os }: System = THIS_SYSTEM): boolean {
  return os !== "windows";
}

/** Where the vault is unless the person names one. */
export function defaultVaultPath(system: System = THIS_SYSTEM): string {
  const folder = userFolder(system, "APPDATA", "XDG_DATA_HOME", ".local/share");
  if (folder) return `${folder}/tuck/vault.age`;
  const home = isPosix(system) ? "HOME" : "APPDATA";
  throw new TuckError(`${home} is not set, so there is no default place for the vault`, {
    hint: "name the vault with --vault FILE or TUCK_VAULT",
  });
}

/** Where this machine keeps its records; nothing if it has no such place. */
export function stateFolder(system: System = THIS_SYSTEM): string | undefined {
  const named = xdgFolder("XDG_STATE_HOME", system.variable);
  const folder = named ?? userFolder(system, "LOCALAPPDATA", "XDG_STATE_HOME", ".local/state");
  // On macOS `tuck` there is the vault's folder, which may be a git clone.
  return folder && `${folder}/tuck${!named && system.os === "darwin" ? "-" : "/"}records`;
}

/** The state folder of a program that lacks XDG_STATE_HOME, as one that cron starts does. */
export function stateFolderOfHome({ os, variable }: System = THIS_SYSTEM): string | undefined {
  const withoutXdg = (name: string): string | undefined =>
    name === "XDG_STATE_HOME" ? undefined : variable(name);
  return stateFolder({ os, variable: withoutXdg });
}

/** Whether there is a runtime folder that never reaches a disk. In doubt, there is none. */
export async function isRuntimeFolderInMemory(system: System = THIS_SYSTEM): Promise<boolean> {
  if (system.os !== "linux" || !xdgFolder("XDG_RUNTIME_DIR", system.variable)) return false;
  const [folder] = unlockFolders(system);
  // Deno's own `statfs` would need one more permission for every user.
  try {
    const { stdout } = await new Deno.Command("stat", {
      args: ["-f", "-c", "%T", folder],
      stdin: "null",
    }).output();
    return /^(tmpfs|ramfs)\n$/.test(new TextDecoder().decode(stdout));
  } catch {
    return false;
  }
}

/** Where this shell's unlock goes, and then where that of a shell without a runtime folder does. */
export function unlockFolders(system: System = THIS_SYSTEM): string[] {
  const runtime = xdgFolder("XDG_RUNTIME_DIR", system.variable);
  const user = system.variable("USER") ?? system.variable("USERNAME") ?? "user";
  const temporary = system.variable("TMPDIR") ?? system.variable("TEMP") ?? "/tmp";
  return [...runtime ? [`${runtime}/tuck`] : [], `${temporary}/tuck-${encodeURIComponent(user)}`];
}

function userFolder(
  system: System,
  windows: string,
  xdg: string,
  path: string,
): string | undefined {
  if (system.os === "windows") return system.variable(windows);
  const home = system.variable("HOME");
  if (system.os === "darwin") return home && `${home}/Library/Application Support`;
  return xdgFolder(xdg, system.variable) ?? (home && `${home}/${path}`);
}
