import { note } from "../../asking/mod.ts";
import type { OneTimeCode, OtpError } from "../../secrets/otp.ts";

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

/** Why a value will not do as a new one-time secret. Undefined if it will. */
export async function otpProblem(value: string): Promise<OtpError | undefined> {
  const { checkNewOtp, OtpError } = await import("../../secrets/otp.ts");
  try {
    checkNewOtp(value);
  } catch (error) {
    if (error instanceof OtpError) return error;
    throw error;
  }
}
