import { atMostOne, type Context, fieldOf, print, readEntry } from "../context/mod.ts";

/** `tuck get NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { clip, qr, earlier } = context.flags;
  atMostOne(context.flags, "clip", "qr");
  const value = fieldOf(await readEntry(context, name), field);
  if (qr) return await (await import("../context/qr_code.ts")).printQrCode(value);
  if (!clip) return await print(`${value}\n`);
  const what = `${earlier ? "an earlier" : "the"} ${field} of "${name}"`;
  await (await import("../context/timed_clip.ts")).copyForAWhile(value, what);
}
