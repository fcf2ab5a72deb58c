/** An environment variable. An empty one counts as unset. */
export function variable(name: string): string | undefined {
  return Deno.env.get(name) || undefined;
}

/** A folder from an XDG variable, which by that standard counts only if it is absolute. */
export function xdgFolder(name: string, read: typeof variable = variable): string | undefined {
  const folder = read(name);
  return folder?.startsWith("/") ? folder : undefined;
}

/** Whether stderr is a terminal that takes escape sequences. */
export function canRedraw(): boolean {
  return Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb";
}
