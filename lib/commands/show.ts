import { byteSize, counted, localTime } from "../base/mod.ts";
import { type Context, note, printJson, printLines, readEntries } from "../context/mod.ts";
import { aligned, pickEntry } from "../context/search/mod.ts";
import { filesOf, MEANINGFUL_FIELDS, withoutFiles } from "../entries/mod.ts";
import { isSecret } from "../entries/search.ts";
import type { OneTimeCode } from "../secrets/otp.ts";

const MASK = "********";

/** `tuck show QUERY`. */
export async function run(context: Context): Promise<void> {
  const { reveal, json } = context.flags;
  const entry = await pickEntry(context, await readEntries(context), context.args);
  const { name, updated } = entry;
  const texts = withoutFiles(entry.fields);
  const fields = [...new Set([...MEANINGFUL_FIELDS, ...Object.keys(texts)])]
    .filter((field) => Object.hasOwn(texts, field))
    .map((field) => {
      const isMasked = !reveal && isSecret(field) && texts[field] !== "";
      // Not the mask, which a script could take for the value.
      return [field, isMasked ? null : texts[field]] as const;
    });
  const files = filesOf(entry.fields);
  const otp = texts.otp ? await codeOf(texts.otp) : undefined;

  if (json) {
    return await printJson({
      name,
      fields: Object.fromEntries(fields),
      code: otp?.code ?? null,
      files,
      updated: updated ?? null,
    });
  }
  // Only fields are indented, so none can pose as the code, a file or the date.
  await printLines([
    name,
    ...aligned([
      ...fields.flatMap(([field, value]) =>
        ((value ?? MASK) || "(empty)").split(/\r?\n/).map((
          line,
          i,
        ) => [i === 0 ? `  ${field}` : "", line])
      ),
      ...otp ? [["code", `${otp.code}  (for ${counted(otp.secondsLeft, "second")})`]] : [],
      ...files.map(({ name, size }) => ["file", `${name}  (${byteSize(size)})`]),
      ["updated", localTime(updated)],
    ]),
  ]);
}

async function codeOf(secret: string): Promise<OneTimeCode | undefined> {
  const { oneTimeCode, OtpError } = await import("../secrets/otp.ts");
  try {
    return oneTimeCode(secret);
  } catch (error) {
    if (!(error instanceof OtpError)) throw error;
    note(`warning: ${error.message}`);
  }
}
