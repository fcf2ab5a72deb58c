import { commandLine, localTime } from "../base/mod.ts";
import { type Context, note, printLines, readEntries } from "../context/mod.ts";
import { type Version, withoutNumber } from "../entries/mod.ts";
import { printable } from "../terminal/text/printable.ts";

/** `tuck history NAME`. */
export async function run(context: Context): Promise<void> {
  const name = context.args[0].normalize("NFC");
  const entries = await readEntries(context);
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

function describeChange(from: Version, to: Version | undefined): string {
  if (to === undefined) return "removed";
  const events = Object.keys({ ...from.fields, ...to.fields }).flatMap((field) => {
    if (!Object.hasOwn(from.fields, field)) return `${field} added`;
    if (!Object.hasOwn(to.fields, field)) return `${field} unset`;
    return from.fields[field] === to.fields[field] ? [] : `${field} changed`;
  });
  if (from.name !== to.name && from.name !== withoutNumber(to.name)) {
    events.push(`renamed from "${from.name}"`);
  }
  if (from.removed !== to.removed) events.push(to.removed ? "removed" : "restored");
  return events.join(", ") || "set to the same values";
}
