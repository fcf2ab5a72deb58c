import { type Context, print, whenToDetach } from "../context/mod.ts";
import { generateFromFlags } from "../context/values/mod.ts";

/** `tuck gen`. */
export async function run({ flags }: Context): Promise<void> {
  const detach = whenToDetach(flags);
  const password = await generateFromFlags(flags);
  if (!flags.clip) return await print(`${password}\n`);
  const { copyWithCountdown } = await import("../context/clipboard/mod.ts");
  await copyWithCountdown(password, "a new password", { detach });
}
