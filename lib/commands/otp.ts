import { counted } from "../base/mod.ts";
import {
  atMostOne,
  type Context,
  note,
  print,
  readEntry,
  requireOtp,
  whenToDetach,
  wholeNumber,
} from "../context/mod.ts";
import { nameFromScript, openLive, pickEntry } from "../context/search/mod.ts";
import { oneTimeCode } from "../secrets/otp.ts";

/** `tuck otp QUERY`. */
export async function run(context: Context): Promise<void> {
  const { args, flags } = context;
  atMostOne(flags, "qr", "clip");
  atMostOne(flags, "qr", "at");
  const detach = whenToDetach(flags);
  const at = flags.at ? wholeNumber(flags.at, "--at", 0, Number.MAX_SAFE_INTEGER) : undefined;
  const name = nameFromScript(args);
  const entry = name === undefined
    ? await pickEntry(context, await openLive(context), args, { having: "otp" })
    : await readEntry(context, name);
  const secret = requireOtp(entry);
  if (flags.qr) {
    const { otpUri } = await import("../secrets/otp_uri.ts");
    return await (await import("../context/qr_code.ts")).printQrCode(otpUri(secret, entry.name));
  }
  const { code, secondsLeft } = oneTimeCode(secret, { at });
  if (!flags.clip) await print(`${code}\n`);
  if (at === undefined && Deno.stdout.isTerminal()) {
    note(`the code changes in ${counted(secondsLeft, "second")}`);
  }
  if (!flags.clip) return;
  const { copyWithCountdown } = await import("../context/clipboard/mod.ts");
  await copyWithCountdown(code, `the code of "${entry.name}"`, { detach });
}
