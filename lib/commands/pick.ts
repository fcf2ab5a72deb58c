import { keyboard } from "../asking/keyboard.ts";
import { NotFoundError } from "../base/mod.ts";
import { copyWithCountdown, prepareTyping } from "../context/clipboard/mod.ts";
import { type Context, requireCode, requireField, UsageError } from "../context/mod.ts";
import {
  chooseEntry,
  chooseInMenu,
  type Chooser,
  inList,
  openLive,
  pickEntry,
} from "../context/search/mod.ts";
import type { Entry, EntryTable } from "../entries/mod.ts";
import { mainField } from "../entries/search.ts";
import type { Terminal } from "../terminal/device/mod.ts";

/** `tuck pick [WORD…]`. */
export async function run(context: Context): Promise<void> {
  const { args, flags } = context;
  const type = flags.type && prepareTyping();
  // Say that there is nowhere to choose before asking for the passphrase, not after.
  if (args.length === 0 && !flags.menu) listTerminal();
  const choose: Chooser = (...among) =>
    flags.menu ? chooseInMenu(flags.menu, ...among) : inList(listTerminal())(...among);

  const vault = await openLive(context);
  const entry = args.length === 0
    ? await chooseEntry(vault, allEntries(vault.entries, flags.field), choose)
    : await pickEntry(context, vault, args, { having: flags.field, choose });
  // The countdown holds one value, so `tuck status` need not count this program any longer.
  vault.forget();
  context.person.releaseTerminal();

  const field = flags.field ?? mainField(entry.fields);
  const value = field === "otp" ? await requireCode(entry) : requireField(entry, field);
  const what = `the ${field === "otp" ? "code" : field} of "${entry.name}"`;
  if (value === "") throw new NotFoundError(`${what} is empty`);
  if (type) await type(value, what);
  else await copyWithCountdown(value, what, { detach: "if-safe" });
}

/** The terminal for tuck's own list. */
function listTerminal(): Terminal {
  const terminal = Deno.stderr.isTerminal() ? keyboard() : undefined;
  if (terminal) return terminal;
  throw new UsageError("there is no terminal to show the list on", {
    hint: "name a program to choose in, as in --menu dmenu or --menu 'rofi -dmenu -i'",
  });
}

/** The entries to choose from, by name. With a field, only those that have it. */
function allEntries(entries: EntryTable, field: string | undefined): Entry[] {
  const all = entries.list()
    .filter(({ fields }) => field === undefined || Object.hasOwn(fields, field));
  if (all.length > 0) return all.sort((a, b) => a.name < b.name ? -1 : 1);
  if (field === undefined) throw new NotFoundError("there is no entry to pick");
  throw new NotFoundError(`no entry has a field "${field}"`, {
    hint: "the usual ones are username, password, url and otp, which gives the one-time code",
  });
}
