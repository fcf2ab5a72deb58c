import { note } from "../../asking/mod.ts";
import type { OneTimeCode } from "../../secrets/otp.ts";

/** The current code for an `otp` field. If the field is not valid, it warns and returns nothing. */
export async function codeOrWarn(secret: string): Promise<OneTimeCode | undefined> {
  const { oneTimeCode, OtpError } = await import("../../secrets/otp.ts");
  try {
    return oneTimeCode(secret);
  } catch (error) {
    if (!(error instanceof OtpError)) throw error;
    note(`warning: ${error.message}`);
  }
}
