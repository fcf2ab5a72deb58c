// deno-lint-ignore-file no-control-regex -- file signatures are made of control bytes
import { isObject, type JsonObject, MAX_FILE_BYTES, readStream, tooLarge } from "../../base/mod.ts";
import { Collector } from "../collector.ts";
import { JsonList, parseExport } from "../containers/json.ts";
import { asUtf8, decodeUtf8, startAsText } from "../containers/text.ts";
import type { Archive } from "../containers/zip.ts";
import { Source } from "../source.ts";
import type { Import, ReadImportOptions } from "../types.ts";
import { exportsAmong, warnOfUnread } from "./archive_exports.ts";
import { refuseUnsupportedFile } from "./unsupported_files.ts";

/**
 * The module of a format. `read` adds the entries to the collector, and returns the format's name.
 */
interface Reader<Content> {
  read(content: Content, collector: Collector, archive?: Archive): string | Promise<string>;
}

interface TextFormat {
  /** How its text begins. */
  readonly start: RegExp;
  load(): Promise<Reader<Uint8Array>>;
}

interface JsonFormat {
  /** Whether a file is of this format. `item` is the first of the file's `items`, or empty. */
  matches(file: JsonObject, item: JsonObject): boolean;
  load(): Promise<Reader<JsonObject>>;
}

const KDBX = /^\u0003Ù¢š[fg]ûKµ/;
const ZIP = /^PK\u0003\u0004/;
const GZIP = /^\u001f‹/;
/** The first character is not enough: a title above a CSV header can start with a bracket too. */
const JSON_START = /^(\{\s*("|\}|$)|\[\s*([[{\]"]|$))/;

/** Text that is none of these, and is not JSON, is read as CSV. */
const TEXT_FORMATS: readonly TextFormat[] = [
  {
    start: /^<([?!]|[\w:]+(\s[^<>]*)?(\/>|>\s*<)|KeePassFile)/,
    load: () => import("../formats/keepass/read_xml.ts"),
  },
  {
    start: /^(#.*[\r\n]\s*)*(QR-Code:)?otpauth(-migration)?:\/\//i,
    load: () => import("../formats/otpauth/uri_list.ts"),
  },
];

/** The first that matches is used. */
const JSON_FORMATS: readonly JsonFormat[] = [
  { matches: (file) => file.format === "tuck", load: () => import("../formats/tuck/json.ts") },
  { matches: (file) => Boolean(file.header && file.db), load: () => import("../formats/aegis.ts") },
  {
    matches: (file) => Array.isArray(file.accounts),
    load: () => import("../formats/one_password.ts"),
  },
  { matches: (file) => isObject(file.vaults), load: () => import("../formats/proton_pass.ts") },
  {
    matches: (file) => file.encrypted === true,
    load: () => import("../formats/bitwarden/protected.ts"),
  },
  {
    matches: (_, item) => "title" in item && "category" in item,
    load: () => import("../formats/enpass.ts"),
  },
  {
    matches: (file) => file.items instanceof JsonList,
    load: () => import("../formats/bitwarden/json.ts"),
  },
];

/**
 * Reads an export, and recognises its format from its content. It needs no permission and touches
 * no vault. docs/moving-in.md lists the formats.
 *
 * @throws {ImportError} if the export is ambiguous, broken or of another kind.
 * @throws {WrongKeyError} if the password or the key file does not open it.
 * @throws {LimitError} past one of the limits, which the message names.
 */
export async function readImport(
  data: Uint8Array | ReadableStream<Uint8Array>,
  options: ReadImportOptions = {},
): Promise<Import> {
  const source = new Source(options);
  const label = source.label();
  const bytes = data instanceof Uint8Array ? data : await readStream(data, MAX_FILE_BYTES, label);
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge(label, MAX_FILE_BYTES);
  const collector = new Collector(source);
  return collector.finish(await readAnyFile(bytes, collector));
}

async function readAnyFile(bytes: Uint8Array, collector: Collector): Promise<string> {
  const { source } = collector;
  if (GZIP.test(startAsText(bytes))) {
    const { decompress } = await import("../containers/compression.ts");
    bytes = decompress(bytes, "gzip", source);
  }
  const start = startAsText(bytes);
  if (KDBX.test(start)) {
    refuseColumnsOption(source);
    return await (await import("../formats/keepass/read_kdbx.ts")).read(bytes, collector);
  }
  if (source.options.keyFile !== undefined) {
    throw source.error("this is no KeePass database", "leave out --key-file");
  }
  return await (ZIP.test(start) ? readZip(bytes, collector) : readText(bytes, collector));
}

async function readZip(bytes: Uint8Array, collector: Collector): Promise<string> {
  const { source } = collector;
  const archive = new (await import("../containers/zip.ts")).Archive(bytes, source);
  const paths = exportsAmong(archive.unread(), source);
  if (source.options.columns !== undefined) {
    throw source.error(
      "the file is a zip archive, not CSV",
      paths[0].toLowerCase().endsWith(".csv")
        ? "unpack it, and give --columns with one of its CSV files"
        : "leave out --columns",
    );
  }
  let format: string | undefined;
  for (const path of paths) {
    const content = archive.read(path)!;
    // Dashlane writes an empty file for each kind of item that a person has none of.
    if (content.length < 256 && new TextDecoder().decode(content).trim() === "") continue;
    source.member = path;
    format = await readText(content, collector, archive);
  }
  source.member = undefined;
  if (format === undefined) throw source.error("the export in the archive is empty");
  warnOfUnread(archive.unread(), format, source);
  return format.replace(/(JSON|CSV)$/, "zip");
}

async function readText(
  bytes: Uint8Array,
  collector: Collector,
  archive?: Archive,
): Promise<string> {
  const { source } = collector;
  refuseUnsupportedFile(bytes, source);
  const utf8 = asUtf8(bytes, source);
  const firstVisible = utf8.findIndex((byte) => byte > 0x20);
  if (firstVisible < 0) throw source.error("the file is empty");
  const start = decodeUtf8(utf8, firstVisible, firstVisible + 1024).trimStart();

  const format = TEXT_FORMATS.find((format) => format.start.test(start));
  const isCsv = format === undefined && !JSON_START.test(start);
  if (isCsv) return (await import("../formats/csv/read.ts")).read(utf8, collector);
  refuseColumnsOption(source);
  if (format) return await (await format.load()).read(utf8, collector);
  return await readJson(parseExport(utf8, source), collector, archive);
}

async function readJson(file: unknown, collector: Collector, archive?: Archive): Promise<string> {
  if (isObject(file)) {
    const item = file.items instanceof JsonList ? file.items.at(0) : undefined;
    const format = JSON_FORMATS.find(({ matches }) => matches(file, isObject(item) ? item : {}));
    if (format) return await (await format.load()).read(file, collector, archive);
  }
  throw collector.source.error(
    "this JSON is not from Bitwarden or tuck, nor from 1Password, Proton Pass, Enpass or Aegis",
    "export as CSV",
  );
}

function refuseColumnsOption(source: Source): void {
  if (source.options.columns === undefined) return;
  throw source.error("this is not CSV", "leave out --columns");
}
