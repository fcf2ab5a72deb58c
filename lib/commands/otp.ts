import { commandLine, counted, NotFoundError } from "../base/mod.ts";
import { wholeNumber } from "../cli/arguments.ts";
import type { Context } from "../cli/context.ts";
import { note, print } from "../cli/output.ts";
import { readEntry } from "../cli/vault_access.ts";
import { oneTimeCode } from "../secrets/otp.ts";

/** `tuck otp NAME`. */
export async function run(context: Context): Promise<void> {
  const { flags } = context;
  const at = flags.at ? wholeNumber(flags.at, "--at", 0, Number.MAX_SAFE_INTEGER) : undefined;
  const { name, fields } = await readEntry(context, context.args[0]);
  if (fields.otp === undefined) {
    throw new NotFoundError(`"${name}" has no field "otp"`, {
      hint: `\`${commandLine("set", name, "otp")}\` stores the site's secret`,
    });
  }
  const { code, secondsLeft } = oneTimeCode(fields.otp, { at });
  if (!flags.clip) await print(`${code}\n`);
  if (at === undefined && Deno.stdout.isTerminal()) {
    note(`the code changes in ${counted(secondsLeft, "second")}`);
  }
  if (flags.clip) {
    await (await import("../cli/clip.ts")).copyForAWhile(code, `the code of "${name}"`);
  }
}
