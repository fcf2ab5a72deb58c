import { commandLine, didYouMean, TuckError } from "../base/mod.ts";
import { type Context, note, openForWriting, requireField, UsageError } from "../context/mod.ts";
import { otpProblem, prepareValue, saveAndCopy } from "../context/values/mod.ts";
import { type Entry, MEANINGFUL_FIELDS } from "../entries/mod.ts";

/** `tuck set NAME [FIELD]`. */
export async function run(context: Context): Promise<void> {
  const [name, field = "password"] = context.args;
  const { unset } = context.flags;
  // An import may have left a field without a name, and that can be removed.
  if (field.trim() === "" && !unset) {
    throw new UsageError("the field's name is empty", { hint: "leave it out to set the password" });
  }
  // In `password=hunter2` the secret would become a field's name, which is never masked.
  const meant = MEANINGFUL_FIELDS.find((known) => field.startsWith(`${known}=`));
  if (meant && !unset) {
    throw new UsageError("a value is asked for, never given as an argument", {
      hint: `run \`${commandLine("set", name, meant)}\``,
    });
  }
  const readValue = await prepareValue(context, field);
  const vault = await openForWriting(context, name);
  const shown = vault.entries;
  const entry = shown.require(name);
  const isNew = !Object.hasOwn(entry.fields, field);
  const save = async (value: string | null): Promise<void> => {
    const now = await vault.update((entries) => {
      // Another process may have renamed the entry meanwhile, or removed it, and `set` would add it.
      const now = entries.require(entries.nameNow(name, shown)).name;
      entries.set(now, { [field]: value });
      return now;
    });
    note(`${unset ? "unset" : "set"} the ${isNew ? "new " : ""}field "${field}" of "${now}"`);
  };
  if (unset) {
    requireField(entry, field);
    return await save(null);
  }
  // Warn before asking for the value, while Ctrl-C can still cancel.
  if (isNew) warnOfTypo(entry, field);
  const value = field === "otp" ? await readOtp(context, entry, readValue) : await readValue();
  await saveAndCopy(context, value, `its ${field}`, () => save(value));
}

/**
 * Reads a one-time secret. If it gives no codes, a person is asked again. A script may store it,
 * with a warning, but never in place of one that works.
 */
async function readOtp(
  { flags, person }: Context,
  { name, fields }: Entry,
  readValue: () => Promise<string>,
): Promise<string> {
  for (;;) {
    const value = await readValue();
    const problem = await otpProblem(value);
    if (problem === undefined) return value;
    const { message, hint } = problem;
    if (!flags.stdin && !flags.generate && await person.typesValues()) {
      note(`${message}; ${hint}`);
    } else if (fields.otp !== undefined && !await otpProblem(fields.otp)) {
      throw new TuckError(`${message}, so "${name}" keeps the one that works`, { hint });
    } else {
      note(`warning: ${message}`);
      return value;
    }
  }
}

function warnOfTypo({ name, fields }: Entry, field: string): void {
  // `url2` is a second URL, not a typo.
  if (MEANINGFUL_FIELDS.includes(field.replace(/\d+$/, ""))) return;
  const guess = didYouMean(field, [...new Set([...MEANINGFUL_FIELDS, ...Object.keys(fields)])]);
  if (guess) note(`warning: "${field}" is a new field of "${name}"; ${guess}`);
}
