import { basename } from "node:path";
import { byteSize, fileError, readFile, readStream, TuckError } from "../base/mod.ts";
import { type Context, note, openForWriting, UsageError } from "../context/mod.ts";
import { fileField, MAX_ATTACHMENT_BYTES } from "../entries/mod.ts";

/** `tuck attach NAME PATH`. */
export async function run(context: Context): Promise<void> {
  const [name, path] = context.args;
  const file = (context.flags.as ?? basename(path)).normalize("NFC");
  // Read the file first, so that a wrong path or size is reported before the passphrase is asked.
  const bytes = path === "-" ? await readStdin(context) : await readFile(path, MAX_ATTACHMENT_BYTES)
    .catch((error: unknown) => Promise.reject(fileError(`cannot read ${path}`, error)));
  const [field, value] = fileField(file, bytes);

  const vault = await openForWriting(context, name);
  const replacesFile = await vault.update((entries) => {
    const { fields } = entries.require(name);
    entries.set(name, { [field]: value });
    return fields[field] !== undefined && fields[field] !== value;
  });
  note(`attached "${file}" (${byteSize(bytes.length)}) to "${name}"`);
  if (replacesFile) note("it replaces a file of that name, which stays in the history");
}

async function readStdin(context: Context): Promise<Uint8Array> {
  if (context.flags.as === undefined || Deno.stdin.isTerminal()) {
    throw new UsageError("- reads a pipe, and needs a name for the file", {
      hint: "COMMAND | tuck attach NAME - --as FILE",
    });
  }
  context.reserveStdin();
  const bytes = await readStream(Deno.stdin.readable, MAX_ATTACHMENT_BYTES, "stdin");
  // Most likely the program before tuck in the pipeline failed.
  if (bytes.length === 0) throw new TuckError("stdin is empty", { hint: "nothing was saved" });
  return bytes;
}
