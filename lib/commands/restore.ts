import { type Context, note, openForWriting, save, wholeNumber } from "../cli/mod.ts";

/** `tuck restore NAME [N]`. */
export async function run(context: Context): Promise<void> {
  const [name, number] = context.args;
  const version = number === undefined ? undefined : wholeNumber(number, "N", 1, Infinity);
  const vault = await openForWriting(context, name);
  const restored = await save(context, vault, (entries) => entries.restore(name, version));
  note(`restored "${name}"${restored === name ? "" : ` as "${restored}"`}`);
}
