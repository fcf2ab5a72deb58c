import {
  chunksOf,
  counted,
  fileError,
  MAX_FIELD_BYTES,
  readFile,
  readStream,
  TuckError,
} from "../base/mod.ts";
import { type Context, note, openLookup, print, printBytes, UsageError } from "../context/mod.ts";
import { decodeTemplate, fillTemplate } from "../programs/template.ts";

/** 1Password's `inject` takes its template with -i. */
const TEMPLATE_HINT = "name the template, as in `tuck inject TEMPLATE -o FILE`, or pipe it in; " +
  "-i names a key";

/** `tuck inject [TEMPLATE]`. */
export async function run(context: Context): Promise<void> {
  const [source = "-"] = context.args;
  const path = context.flags.output === "-" ? undefined : context.flags.output;
  const label = source === "-" ? "stdin" : source;
  if (path !== undefined) await checkOutput(path, source);
  const template = decodeTemplate(await readTemplate(context, source), label);
  if (path !== undefined && template.text === "") {
    throw new UsageError(`${label} is empty, so ${path} was not written`, { hint: TEMPLATE_HINT });
  }
  const { text, count, strayLines } = await fillTemplate(template.text, () => openLookup(context));

  if (strayLines.length > 0) {
    const more = strayLines.length > 1 ? ` and ${strayLines.length - 1} more` : "";
    note(
      `warning: line ${strayLines[0]}${more}: a tuck:// that is not alone in {{ }} stays as it is`,
    );
  } else if (count === 0) note(`warning: ${label} has no {{ tuck://… }} to fill in`);

  if (path !== undefined) {
    await (await import("../base/new_file.ts")).writeNewFile(path, template.encode(text));
    note(`wrote ${path}, with ${counted(count, "secret")}`);
  } else if (Deno.stdout.isTerminal()) await print(text.replaceAll("\r\n", "\n"));
  else await printBytes(template.encode(text));
}

async function checkOutput(path: string, source: string): Promise<void> {
  const [output, template] = await Promise.all(
    [path, source].map((file) => Deno.realPath(file).catch(() => undefined)),
  );
  // The usual hint, to remove the old file, would cost the person their template.
  if (output !== undefined && output === template) {
    throw new TuckError(`${path} is the template itself`, { hint: "name a new file with -o" });
  }
  await (await import("../base/new_file.ts")).checkNewFile(path);
}

async function readTemplate(context: Context, source: string): Promise<Uint8Array> {
  if (source !== "-") {
    return await readFile(source, MAX_FIELD_BYTES).catch((error: unknown) => {
      throw fileError(`cannot read ${source}`, error);
    });
  }
  context.reserveStdin();
  if (Deno.stdin.isTerminal()) {
    throw new UsageError("TEMPLATE is missing", { hint: TEMPLATE_HINT });
  }
  return await readStream(chunksOf(Deno.stdin), MAX_FIELD_BYTES, "the template");
}
