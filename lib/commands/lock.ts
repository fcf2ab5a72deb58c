import { type Context, note, opener } from "../context/mod.ts";

/** `tuck lock`. */
export async function run(context: Context): Promise<void> {
  await opener(context).lock();
  note("locked");
}
