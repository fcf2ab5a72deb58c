import { commandLine } from "../base/mod.ts";
import { type Context, note, openForWriting } from "../context/mod.ts";
import { prepareValue, saveAndCopy } from "../context/values/mod.ts";
import { checkName } from "../entries/mod.ts";

/** `tuck add NAME`. */
export async function run(context: Context): Promise<void> {
  const name = checkName(context.args[0]);
  const { username, url, generate, clip } = context.flags;
  const readValue = await prepareValue(context, "password");
  const vault = await openForWriting(context);
  vault.entries.checkFree(name);
  const fields = {
    ...(username && { username }),
    password: await readValue(),
    ...(url && { url }),
  };
  await saveAndCopy(context, fields.password, "its password", async () => {
    await vault.update((entries) => entries.add(name, fields));
    const isUnseen = generate && !clip;
    note(
      `added "${name}"${isUnseen ? `; \`${commandLine("get", name)}\` shows its password` : ""}`,
    );
  });
}
