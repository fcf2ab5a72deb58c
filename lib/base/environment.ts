import { TuckError } from "./errors.ts";

/** An environment variable. An empty one counts as unset, and one that is not UTF-8 is refused. */
export function variable(name: string): string | undefined {
  try {
    return Deno.env.get(name) || undefined;
  } catch (error) {
    // Deno's message holds the value, which may be a secret.
    throw error instanceof Deno.errors.InvalidData ? notUtf8Variable(name) : error;
  }
}

/** The error for a variable whose bytes Deno cannot give. */
export function notUtf8Variable(name: string): TuckError {
  return new TuckError(`the variable ${name} is not UTF-8 text`, {
    hint: "unset it, or set it again in UTF-8",
  });
}

/** A folder from an XDG variable, which by that standard counts only if it is absolute. */
export function xdgFolder(name: string, read: typeof variable = variable): string | undefined {
  const folder = read(name);
  return folder?.startsWith("/") ? folder : undefined;
}

/** Whether tuck has a permission. Asking this way never makes Deno prompt for it. */
export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

/** Whether stderr is a terminal that takes escape sequences. */
export function canRedraw(): boolean {
  return Deno.stderr.isTerminal() && variable("TERM") !== "dumb";
}
