import { byteSize, NotFoundError, TuckError, utf8Text } from "../base/mod.ts";
import { checkNewFile, writeNewFile } from "../base/new_file.ts";
import {
  type Context,
  earlierVersion,
  note,
  print,
  printBytes,
  readEntry,
} from "../context/mod.ts";
import { type Entry, fileBytes, filesOf } from "../entries/mod.ts";

const CONTROL_CHARACTER = /[^\P{Cc}\t\r\n]/u;

/** `tuck extract NAME [FILE]`. The stored file name is never used as a path; only `--output` is. */
export async function run(context: Context): Promise<void> {
  const [name, wanted] = context.args;
  const path = context.flags.output === "-" ? undefined : context.flags.output;
  if (path !== undefined) await checkNewFile(path);
  const entry = await readEntry(context, name, earlierVersion(context.flags));
  const file = chooseFile(entry, wanted);
  const bytes = fileBytes(entry.fields, file);

  if (path !== undefined) {
    await writeNewFile(path, bytes);
    return note(`wrote "${file}" (${byteSize(bytes.length)}) to ${path}`);
  }
  if (!Deno.stdout.isTerminal()) return await printBytes(bytes);
  const text = utf8Text(bytes);
  if (text === undefined || CONTROL_CHARACTER.test(text)) {
    throw new TuckError(`"${file}" is binary, and stdout is a terminal`, {
      hint: "write it to a new file with -o PATH, or pipe it",
    });
  }
  await print(text.replaceAll("\r\n", "\n").replace(/(?<!\n)$/, "\n"));
}

function chooseFile({ name, fields }: Entry, wanted: string | undefined): string {
  const files = filesOf(fields).map(({ name }) => name);
  if (files.length === 0) {
    throw new NotFoundError(`"${name}" has no file`, {
      hint: "`tuck attach NAME PATH` stores one",
    });
  }
  const hint = `its files are: ${files.map((file) => `"${file}"`).join(", ")}`;
  if (wanted === undefined) {
    if (files.length === 1) return files[0];
    throw new NotFoundError(`"${name}" has ${files.length} files; name one`, { hint });
  }
  if (files.includes(wanted)) return wanted;
  const equivalent = files.find((file) => file.normalize("NFC") === wanted.normalize("NFC"));
  if (equivalent !== undefined) return equivalent;
  throw new NotFoundError(`"${name}" has no file "${wanted}"`, { hint });
}
