import type { Context } from "../cli/context.ts";
import { planValue } from "../cli/new_value.ts";
import { note } from "../cli/output.ts";
import { fieldOf, openForWriting, save } from "../cli/vault_access.ts";

/** `tuck set NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { unset } = context.flags;
  const readValue = await planValue(context, field);
  const vault = await openForWriting(context, name);
  const entry = vault.entries.require(name);
  if (unset) fieldOf(entry, field);
  const value = unset ? null : await readValue();
  await save(context, vault, (entries) => {
    // It may have been removed meanwhile, and `set` would add it again.
    entries.require(name);
    entries.set(name, { [field]: value });
  });
  note(`${unset ? "unset" : "set"} the field "${field}" of "${name}"`);
  if (field === "otp" && value !== null) await warnOfBadOtp(value);
}

async function warnOfBadOtp(secret: string): Promise<void> {
  const { oneTimeCode, OtpError } = await import("../secrets/otp.ts");
  try {
    oneTimeCode(secret);
  } catch (error) {
    if (!(error instanceof OtpError)) throw error;
    note(`warning: ${error.message}`);
  }
}
