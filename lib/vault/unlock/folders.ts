// Where unlock files are, and what they are called. Each goes in the runtime folder of the program
// that made it. Programs of one user differ in their variables (cron sets hardly any), so each
// folder in use is also noted in a list that the others can find.

import { isGranted } from "../../base/mod.ts";
import { digestOf } from "../disk/digest.ts";
import { isPosix, stateFolderOfHome, unlockFolders } from "../system.ts";

const FOLDER_LIST = "unlock-folders";
const TAG_LENGTH = 16;

/** Stands in a global unlock's file name where a shell's has the tag of its token. */
export const GLOBAL = "global";

/** Where this program's unlock files go. */
export function ownFolder(): string {
  return unlockFolders()[0];
}

/** Where this user's programs leave word for each other. The second is for those without XDG_STATE_HOME. */
export function stateFolders(stateFolder: string | undefined): string[] {
  return [...new Set([stateFolder, stateFolderOfHome()])].filter((folder) => folder !== undefined);
}

/** The files that list the folders in use. */
export function folderLists(stateFolder: string | undefined): string[] {
  return stateFolders(stateFolder).map((folder) => `${folder}/${FOLDER_LIST}`);
}

/** The folders in one list. */
export function foldersIn(list: string): string[] {
  try {
    return Deno.readTextFileSync(list).split("\n").filter(Boolean);
  } catch {
    return [];
  }
}

/** This program's folder, and every other that tuck has used for this user. */
export function knownFolders(stateFolder: string | undefined): string[] {
  return [...new Set([ownFolder(), ...folderLists(stateFolder).flatMap(foldersIn)])];
}

/**
 * The names of all global unlocks, each with its folder. Every read calls this, so it hashes
 * nothing and runs nothing.
 */
export function globalFiles(stateFolder: string | undefined): { folder: string; name: string }[] {
  return knownFolders(stateFolder).flatMap((folder) =>
    namesIn(folder).filter((name) => name.endsWith(`-${GLOBAL}.unlock`))
      .map((name) => ({ folder, name }))
  );
}

/**
 * Whether a folder is this user's, and closed to others. Any user can make a folder of that name in
 * /tmp first, and fill it with unlocks that hold entries and keys of their choosing.
 */
export function isOwnFolder(folder: string): boolean {
  try {
    const info = Deno.lstatSync(folder);
    return isClosedFolder(info) && (!isPosix() || info.uid === ownUserId(folder));
  } catch {
    return false;
  }
}

/** Whether this is a folder that only its owner can use, whoever that is. */
export function isClosedFolder({ isDirectory, mode }: Deno.FileInfo): boolean {
  return isDirectory && (!isPosix() || (mode! & 0o077) === 0);
}

/** Deno tells it only under `--allow-sys`. Without that, it is the owner of a new file. */
function ownUserId(folder: string): number | null {
  if (isGranted({ name: "sys", kind: "uid" })) return Deno.uid();
  const path = `${folder}/probe-${crypto.randomUUID()}`;
  using probe = Deno.openSync(path, { write: true, createNew: true });
  Deno.removeSync(path);
  return probe.statSync().uid;
}

/** The names in a folder; none if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name);
  } catch {
    return [];
  }
}

/** The name of an unlock file. `holder` is the tag of a token, or {@linkcode GLOBAL}. */
export function fileName(vaultTag: string, holder: string): string {
  return `${vaultTag}-${holder}.unlock`;
}

/** What stands for a vault's place or a token in a file's name. */
export async function tagOf(text: string): Promise<string> {
  return (await digestOf(text)).slice(0, TAG_LENGTH);
}

/** The one spelling of a vault's path, even while the vault is missing. */
export async function placeOf(vaultPath: string): Promise<string> {
  try {
    return Deno.realPathSync(vaultPath);
  } catch {
    return await (await import("../disk/safe_save.ts")).realPlace(vaultPath);
  }
}
