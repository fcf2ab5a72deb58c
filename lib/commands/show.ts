import { byteSize, counted, localTime } from "../base/mod.ts";
import { type Context, printJson, printLines } from "../context/mod.ts";
import { aligned, openLive, pickEntry } from "../context/search/mod.ts";
import { codeOrWarn } from "../context/values/mod.ts";
import { filesOf, MEANINGFUL_FIELDS, withoutFiles } from "../entries/mod.ts";
import { isSecret } from "../entries/search.ts";

const MASK = "********";

/** `tuck show QUERY`. */
export async function run(context: Context): Promise<void> {
  const { reveal, json } = context.flags;
  const entry = await pickEntry(context, await openLive(context), context.args);
  const { name, updated } = entry;
  const texts = withoutFiles(entry.fields);
  const fields = [...new Set([...MEANINGFUL_FIELDS, ...Object.keys(texts)])]
    .filter((field) => Object.hasOwn(texts, field))
    .map((field) => {
      const isMasked = !reveal && isSecret(field) && texts[field] !== "";
      // JSON gets null and not the mask, which a script could mistake for the value.
      return [field, isMasked ? null : texts[field]] as const;
    });
  const files = filesOf(entry.fields);
  const otp = texts.otp ? await codeOrWarn(texts.otp) : undefined;

  if (json) {
    return await printJson({
      name,
      fields: Object.fromEntries(fields),
      code: otp?.code ?? null,
      files,
      updated: updated ?? null,
    });
  }
  await printLines([
    name,
    ...aligned([
      ...fields.flatMap(([field, value]) => fieldRows(field, value)),
      ...otp ? [["code", `${otp.code}  (for ${counted(otp.secondsLeft, "second")})`]] : [],
      ...files.map(({ name, size }) => ["file", `${name}  (${byteSize(size)})`]),
      ["updated", localTime(updated)],
    ]),
  ]);
}

/**
 * One row for each line of a value, where `null` is a masked value. The label is indented, so that
 * a field named "code", "file" or "updated" cannot pose as one of those rows.
 */
function fieldRows(field: string, value: string | null): string[][] {
  const lines = ((value ?? MASK) || "(empty)").split(/\r?\n/);
  return lines.map((line, i) => [i === 0 ? `  ${field}` : "", line]);
}
