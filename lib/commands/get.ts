import {
  atMostOne,
  type Context,
  earlierVersion,
  print,
  readEntry,
  requireField,
  whenToDetach,
} from "../context/mod.ts";

/** `tuck get NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { clip, qr, earlier } = context.flags;
  atMostOne(context.flags, "clip", "qr");
  const detach = whenToDetach(context.flags);
  const entry = await readEntry(context, name, earlierVersion(context.flags));
  const value = requireField(entry, field);
  if (qr) return await (await import("../context/qr_code.ts")).printQrCode(value);
  if (!clip) return await print(`${value}\n`);
  const what = `${earlier ? "an earlier" : "the"} ${field} of "${name}"`;
  await (await import("../context/clipboard/mod.ts")).copyWithCountdown(value, what, { detach });
}
