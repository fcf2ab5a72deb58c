import { didYouMean } from "../base/mod.ts";
import { type Context, fieldOf, note, openForWriting } from "../context/mod.ts";
import { planValue } from "../context/values/mod.ts";
import { type Entry, MEANINGFUL_FIELDS } from "../entries/mod.ts";

/** `tuck set NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { unset } = context.flags;
  const readValue = await planValue(context, field);
  const vault = await openForWriting(context, name);
  const entry = vault.entries.require(name);
  if (unset) fieldOf(entry, field);
  const isNew = !Object.hasOwn(entry.fields, field);
  // Before the question, while Ctrl-C still undoes the slip.
  if (isNew) warnOfSlip(entry, field);
  const value = unset ? null : await readValue();
  await vault.update((entries) => {
    // It may have been removed meanwhile, and `set` would add it again.
    entries.require(name);
    entries.set(name, { [field]: value });
  });
  note(`${unset ? "unset" : "set"} the ${isNew ? "new " : ""}field "${field}" of "${name}"`);
  if (field === "otp" && value !== null) await warnOfBadOtp(value);
}

function warnOfSlip({ name, fields }: Entry, field: string): void {
  // `url2` is a second URL, not a slip.
  if (MEANINGFUL_FIELDS.includes(field.replace(/\d+$/, ""))) return;
  const guess = didYouMean(field, [...new Set([...MEANINGFUL_FIELDS, ...Object.keys(fields)])]);
  if (guess) note(`warning: "${field}" is a new field of "${name}"; ${guess}`);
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
