import { type Context, print } from "../cli/mod.ts";
import { generateFromFlags } from "../cli/generator_flags.ts";

/** `tuck gen`. */
export async function run({ flags }: Context): Promise<void> {
  await print(`${await generateFromFlags(flags)}\n`);
}
