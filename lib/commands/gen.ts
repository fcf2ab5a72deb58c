import type { Context } from "../cli/context.ts";
import { generateFromFlags } from "../cli/generator_flags.ts";
import { print } from "../cli/output.ts";

/** `tuck gen`. */
export async function run({ flags }: Context): Promise<void> {
  await print(`${await generateFromFlags(flags)}\n`);
}
