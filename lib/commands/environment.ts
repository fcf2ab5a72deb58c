import { TuckError } from "../vault/errors.ts";
import type { Flags } from "./table.ts";

/** An environment variable. An empty one counts as unset. */
export function variable(name: string): string | undefined {
  return Deno.env.get(name) || undefined;
}

/** Where the vault is. */
export function vaultPath(flags: Flags): string {
  return flags.vault ?? variable("TUCK_VAULT") ?? `${dataFolder()}/tuck/vault.age`;
}

/** The file of secret keys, if one was named. */
export function identityPath(flags: Flags): string | undefined {
  return flags.identity ?? variable("TUCK_IDENTITY");
}

/** A folder from an XDG variable, which by that standard counts only if it is absolute. */
export function xdgFolder(name: string): string | undefined {
  const folder = variable(name);
  return folder?.startsWith("/") ? folder : undefined;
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
