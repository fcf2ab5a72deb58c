import type { Context } from "../cli/context.ts";

/** `tuck` without a command. */
export async function run(context: Context): Promise<void> {
  if (context.flags.add) return await (await import("./append.ts")).run(context);
  const canView = Deno.stdout.isTerminal() && Deno.env.get("TERM") !== "dumb";
  await (await (canView ? import("./view.ts") : import("./ls.ts"))).run(context);
}
