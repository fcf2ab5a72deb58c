import { TuckError, variable, xdgFolder } from "../base/mod.ts";
import type { Flags } from "./table.ts";

/** Where the vault is. */
export function vaultPath(flags: Flags): string {
  return flags.vault ?? variable("TUCK_VAULT") ?? `${dataFolder()}/tuck/vault.age`;
}

/** The files of secret keys that were named. */
export function identityPaths(flags: Flags): string[] {
  if (flags.identity) return [...new Set(flags.identity)];
  const path = variable("TUCK_IDENTITY");
  return path === undefined ? [] : [path];
}

function dataFolder(): string {
  const { os } = Deno.build;
  if (os === "windows") return required("APPDATA");
  if (os === "darwin") return `${required("HOME")}/Library/Application Support`;
  return xdgFolder("XDG_DATA_HOME") ?? `${required("HOME")}/.local/share`;
}

function required(name: string): string {
  const value = variable(name);
  if (value !== undefined) return value;
  throw new TuckError(`${name} is not set, so there is no default place for the vault`, {
    hint: "name the vault with --vault FILE or TUCK_VAULT",
  });
}
