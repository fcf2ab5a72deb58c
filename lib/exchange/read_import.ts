import {
  isObject,
  MAX_FILE_BYTES,
  MAX_NESTING,
  nestsTooDeep,
  parseExactly,
  readStream,
  tooLarge,
} from "../base/mod.ts";
import { Collector } from "./collector.ts";
import { decodeText, lineAt } from "./decode.ts";
import { readBitwarden } from "./read_bitwarden.ts";
import { readTuckJson } from "./read_tuck_json.ts";
import type { Import } from "./types.ts";

/** Options of {@linkcode readImport}. */
export interface ReadImportOptions {
  /** What errors call the export, such as its file's name. */
  source?: string;
}

/**
 * Reads an export, and tells its format from its content: CSV with a header, Bitwarden JSON,
 * KeePass 2 XML or tuck's own JSON. It needs no permission and touches no vault.
 *
 * @throws {ImportError} if the export is ambiguous, broken, encrypted or of another kind.
 * @throws {LimitError} past the limit of a file, a field, a name or nesting.
 */
export async function readImport(
  data: Uint8Array | ReadableStream<Uint8Array>,
  options: ReadImportOptions = {},
): Promise<Import> {
  const { source = "the export" } = options;
  const bytes = data instanceof Uint8Array ? data : await readStream(data, MAX_FILE_BYTES, source);
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge(source, MAX_FILE_BYTES);
  const collector = new Collector(source);
  return collector.finish(await readText(decodeText(bytes, collector), collector));
}

async function readText(text: string, collector: Collector): Promise<string> {
  const start = text.trimStart().slice(0, 1024);
  if (start === "") throw collector.error(undefined, "the file is empty", "export again");
  // Stricter than the first character alone, which a title above a CSV header could share.
  if (/^(\{\s*("|\}|$)|\[\s*([[{\]"]|$))/.test(start)) return readJson(text, collector);
  if (/^<([?!]|[\w:]+(\s[^<>]*)?(\/>|>\s*<)|KeePassFile)/.test(start)) {
    (await import("./read_keepass.ts")).readKeePass(text, collector);
    return "KeePass XML";
  }
  return (await import("./read_csv.ts")).readCsv(text, collector);
}

function readJson(text: string, collector: Collector): string {
  const file = parseJson(text, collector);
  if (isObject(file)) {
    if (file.format === "tuck") {
      readTuckJson(file, collector);
      return "tuck JSON";
    }
    if (file.encrypted === true) {
      throw collector.error(undefined, "the export is encrypted", "export again as plain .json");
    }
    if (Array.isArray(file.items)) {
      readBitwarden(file, collector);
      return "Bitwarden JSON";
    }
  }
  throw collector.error(undefined, "this JSON is not from Bitwarden or tuck", "export as CSV");
}

function parseJson(text: string, collector: Collector): unknown {
  if (nestsTooDeep(text)) {
    throw collector.tooMuch(undefined, `the JSON nests deeper than the limit of ${MAX_NESTING}`);
  }
  try {
    return parseExactly(text);
  } catch (error) {
    // The parser's own message can quote the text, so only its position is passed on.
    const position = / JSON at position (\d+)/.exec((error as Error).message)?.[1];
    const place = position && `line ${lineAt(text, Number(position))}`;
    throw collector.error(place, "the JSON is broken or cut short", "export again");
  }
}
