import {
  atMostOne,
  type Context,
  fieldOf,
  print,
  readEntries,
  readEntry,
  wholeNumber,
} from "../cli/mod.ts";
import type { Entry } from "../entries/mod.ts";

/** `tuck get NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { clip, qr, earlier } = context.flags;
  atMostOne(context.flags, "clip", "qr");
  const entry = await (earlier ? readVersion(context, name, earlier) : readEntry(context, name));
  const value = fieldOf(entry, field);
  if (qr) return await (await import("../cli/qr_code.ts")).printQrCode(value);
  if (!clip) return await print(`${value}\n`);
  const what = `${earlier ? "an earlier" : "the"} ${field} of "${name}"`;
  await (await import("../cli/clip.ts")).copyForAWhile(value, what);
}

async function readVersion(context: Context, name: string, number: string): Promise<Entry> {
  const version = wholeNumber(number, "--earlier", 1, Infinity);
  const { fields } = (await readEntries(context)).version(name, version);
  return { name: `${name} (version ${version})`, fields };
}
