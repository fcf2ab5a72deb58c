import { commandLine, localTime } from "../base/mod.ts";
import { type Context, note, printLines, readEntries } from "../context/mod.ts";
import { nameFromScript, pickEntry } from "../context/search/mod.ts";
import { describeChange } from "../context/values/mod.ts";
import { type EntryTable, withoutNumber } from "../entries/mod.ts";
import { printable } from "../terminal/text/printable.ts";

/** `tuck history QUERY`. */
export async function run(context: Context): Promise<void> {
  const exact = nameFromScript(context.args);
  const entries = await readEntries(context);
  const name = (exact ?? await pickName(context, entries)).normalize("NFC");
  const versions = entries.history(name);
  const present = entries.get(name);
  const width = String(versions.length).length;
  await printLines(versions.map((version, i) => {
    const next = i > 0 ? versions[i - 1] : present && { ...present, removed: false };
    const number = String(i + 1).padStart(width);
    const time = localTime(version.updated).padEnd(16);
    // A field's name may hold a line feed, which would forge a row.
    return printable(`${number}  ${time}  ********  then ${describeChange(version, next)}`);
  }));
  if (versions.length === 0) note(`"${name}" has no earlier version`);
  for (const other of entries.removedNames()) {
    if (other === name || withoutNumber(other) !== name) continue;
    note(`a removed entry had this name too: \`${commandLine("history", other)}\``);
  }
}

async function pickName(context: Context, entries: EntryTable): Promise<string> {
  const name = context.args.join(" ");
  // A removed entry has a history too, and `pickEntry` would refuse its name.
  if (entries.removedNames().includes(name.normalize("NFC"))) return name;
  return (await pickEntry(context, entries, context.args)).name;
}
