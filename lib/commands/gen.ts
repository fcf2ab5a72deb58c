import type { Context } from "./context.ts";
import { generateFromFlags } from "./generator_flags.ts";
import { print } from "./output.ts";

/** `tuck gen`. */
export async function run({ flags }: Context): Promise<void> {
  await print(`${await generateFromFlags(flags)}\n`);
}
