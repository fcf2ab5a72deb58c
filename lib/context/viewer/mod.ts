// Runs the viewer on the command's vault, for `tuck` and `tuck edit`.

import { keyboard } from "../../asking/keyboard.ts";
import { note } from "../../asking/mod.ts";
import { variable } from "../../base/mod.ts";
import { runViewer } from "../../viewer/mod.ts";
import { ClipboardCountdown } from "../clipboard/mod.ts";
import type { Context } from "../context.ts";
import { nameFromScript, pickEntry } from "../search/mod.ts";
import { noteWarnings } from "../vault_access.ts";
import { VaultHost } from "./host.ts";

/**
 * Runs the viewer. With a `query`, it shows only the form for the entry that this finds.
 *
 * @returns false, having done nothing, if there is no terminal that can show it.
 */
export async function view(context: Context, query?: readonly string[]): Promise<boolean> {
  if (!Deno.stdout.isTerminal() || variable("TERM") === "dumb") return false;
  const terminal = keyboard()?.withOutput(Deno.stdout);
  if (!terminal) return false;
  await using clip = new ClipboardCountdown();
  const name = query && nameFromScript(query);
  const host = await VaultHost.open(context, clip, query?.[0]);
  const edit = name === undefined
    ? query && await pickEntry(context, host.vault, query)
    : host.entries.require(name);
  const color = variable("NO_COLOR") === undefined;
  const onEditsLost = (): void => void host.notes.push("what you typed in the form was not saved");
  const title = context.vaultPath;
  const reason = await runViewer(host, { terminal, color, edit, title, onEditsLost });
  context.person.releaseTerminal();

  noteWarnings(host.entries);
  for (const message of new Set(host.notes)) note(message);
  if (host.created) note(`created a new vault at ${context.vaultPath}`);
  if (reason === "idle") note("closed after five idle minutes");
  if (reason === "locked") note("closed because the vault was locked");
  if (edit && reason === "saved") {
    const wasRenamed = !host.entries.get(edit.name);
    note(`saved the change to "${edit.name}"${wasRenamed ? ", under its new name" : ""}`);
  } else if (edit) note("nothing was changed");
  // Someone who copies and then quits still has to paste, so the copy gets its full time.
  await clip.finish("if-safe");
  return true;
}
