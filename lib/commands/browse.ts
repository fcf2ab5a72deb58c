import { TuckError } from "../base/mod.ts";
import { type Context, note, openForWriting } from "../context/mod.ts";
import { parseLine } from "../entries/mod.ts";

/** `tuck` without a command. */
export async function run(context: Context): Promise<void> {
  if (context.flags.add) return await append(context);
  if (Deno.stdout.isTerminal()) {
    const { view } = await import("../context/viewer/mod.ts");
    if (await view(context)) return;
  }
  await (await import("./ls.ts")).run(context);
}

/** `tuck --add`. */
async function append(context: Context): Promise<void> {
  const vault = await openForWriting(context);
  const line = await context.person.maskedValue("New entry: ");
  const { kind } = parseLine(line);
  if (kind === "blank") {
    throw new TuckError("the entry is empty", { hint: "type a name, a space and the secret" });
  }
  if (kind !== "plain" && kind !== "unnamed") {
    throw new TuckError("the secret begins like one of tuck's records", {
      hint: "`tuck add NAME` stores any text",
    });
  }
  const name = await vault.update((entries) => {
    entries.append(line);
    return kind === "plain" ? entries.names().at(-1) : undefined;
  });
  note(name ? `added "${name}"` : "added a line without a name, which only the viewer shows");
}
