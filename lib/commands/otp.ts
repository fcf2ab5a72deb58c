import { commandLine, counted, NotFoundError } from "../base/mod.ts";
import { atMostOne, type Context, note, print, readEntry, wholeNumber } from "../context/mod.ts";
import { oneTimeCode } from "../secrets/otp.ts";

/** `tuck otp NAME`. */
export async function run(context: Context): Promise<void> {
  const { flags } = context;
  atMostOne(flags, "qr", "clip");
  atMostOne(flags, "qr", "at");
  const at = flags.at ? wholeNumber(flags.at, "--at", 0, Number.MAX_SAFE_INTEGER) : undefined;
  const { name, fields } = await readEntry(context, context.args[0]);
  if (fields.otp === undefined) {
    throw new NotFoundError(`"${name}" has no field "otp"`, {
      hint: `\`${commandLine("set", name, "otp")}\` stores the site's secret`,
    });
  }
  if (flags.qr) {
    const { otpUri } = await import("../secrets/otp_uri.ts");
    return await (await import("../context/qr_code.ts")).printQrCode(otpUri(fields.otp, name));
  }
  const { code, secondsLeft } = oneTimeCode(fields.otp, { at });
  if (!flags.clip) await print(`${code}\n`);
  if (at === undefined && Deno.stdout.isTerminal()) {
    note(`the code changes in ${counted(secondsLeft, "second")}`);
  }
  if (flags.clip) {
    await (await import("../context/clipboard.ts")).copyWithCountdown(
      code,
      `the code of "${name}"`,
    );
  }
}
