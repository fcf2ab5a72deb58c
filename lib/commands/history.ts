import { commandLine, localTime } from "../base/mod.ts";
import { type Context, note, printLines } from "../context/mod.ts";
import { nameFromScript, openLive, pickEntry } from "../context/search/mod.ts";
import { describeChange } from "../context/values/mod.ts";
import { withoutNumber } from "../entries/mod.ts";
import { printable } from "../terminal/text/printable.ts";
import type { LiveVault } from "../vault/live.ts";

/** `tuck history QUERY`. */
export async function run(context: Context): Promise<void> {
  const exact = nameFromScript(context.args);
  const vault = await openLive(context);
  const name = (exact ?? await pickName(context, vault)).normalize("NFC");
  const { entries } = vault;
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

async function pickName(context: Context, vault: LiveVault): Promise<string> {
  const name = context.args.join(" ");
  // A removed entry has a history too, and `pickEntry` would refuse its name.
  if (vault.entries.removedNames().includes(name.normalize("NFC"))) return name;
  return (await pickEntry(context, vault, context.args)).name;
}
