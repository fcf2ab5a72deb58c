import { type Context, print } from "../context/mod.ts";
import { generateFromFlags } from "../context/values/mod.ts";

/** `tuck gen`. */
export async function run({ flags }: Context): Promise<void> {
  await print(`${await generateFromFlags(flags)}\n`);
}
