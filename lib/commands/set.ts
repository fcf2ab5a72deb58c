import { didYouMean } from "../base/mod.ts";
import { type Context, note, openForWriting, requireField } from "../context/mod.ts";
import { codeOrWarn, prepareValue } from "../context/values/mod.ts";
import { type Entry, MEANINGFUL_FIELDS } from "../entries/mod.ts";

/** `tuck set NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { unset } = context.flags;
  const readValue = await prepareValue(context, field);
  const vault = await openForWriting(context, name);
  const entry = vault.entries.require(name);
  if (unset) requireField(entry, field);
  const isNew = !Object.hasOwn(entry.fields, field);
  // Warn before asking for the value, while Ctrl-C can still cancel.
  if (isNew) warnOfTypo(entry, field);
  const value = unset ? null : await readValue();
  await vault.update((entries) => {
    // Another process may have removed the entry meanwhile, and `set` would add it again.
    entries.require(name);
    entries.set(name, { [field]: value });
  });
  note(`${unset ? "unset" : "set"} the ${isNew ? "new " : ""}field "${field}" of "${name}"`);
  if (field === "otp" && value !== null) await codeOrWarn(value);
}

function warnOfTypo({ name, fields }: Entry, field: string): void {
  // `url2` is a second URL, not a typo.
  if (MEANINGFUL_FIELDS.includes(field.replace(/\d+$/, ""))) return;
  const guess = didYouMean(field, [...new Set([...MEANINGFUL_FIELDS, ...Object.keys(fields)])]);
  if (guess) note(`warning: "${field}" is a new field of "${name}"; ${guess}`);
}
