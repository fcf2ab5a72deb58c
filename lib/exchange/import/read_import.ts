// deno-lint-ignore-file no-control-regex -- file signatures are made of control bytes
import { isObject, type JsonObject, MAX_FILE_BYTES, readStream, tooLarge } from "../../base/mod.ts";
import { Collector } from "../collector.ts";
import { asUtf8, textIn } from "../containers/text.ts";
import { JsonList, parseExport } from "../containers/json.ts";
import type { Import, ReadImportOptions } from "../types.ts";
import type { Archive } from "../containers/zip.ts";

/** A format: what tells it, and its reader, which gives the format's name. */
type Format<Sign, Content> = readonly [
  Sign,
  () => Promise<{
    read(content: Content, collector: Collector, archive?: Archive): string | Promise<string>;
  }>,
];

const KDBX = /^\u0003Ù¢š[fg]ûKµ/;
const ZIP = /^PK\u0003\u0004/;
const GZIP = /^\u001f‹/;
// Stricter than the first character alone, which a title above a CSV header could share.
const JSON_START = /^(\{\s*("|\}|$)|\[\s*([[{\]"]|$))/;

/** Told by how the text begins. What is none of these, and not JSON, is CSV. */
const TEXT_FORMATS: readonly Format<RegExp, Uint8Array>[] = [
  [
    /^<([?!]|[\w:]+(\s[^<>]*)?(\/>|>\s*<)|KeePassFile)/,
    () => import("../formats/keepass/read_xml.ts"),
  ],
  [
    /^(#.*[\r\n]\s*)*(QR-Code:)?otpauth(-migration)?:\/\//i,
    () => import("../formats/otpauth/uri_list.ts"),
  ],
];

/** Told by the top of the file, and by the first of its `items`. */
const JSON_FORMATS: readonly Format<(file: JsonObject, item: JsonObject) => unknown, JsonObject>[] =
  [
    [(file) => file.format === "tuck", () => import("../formats/tuck/json.ts")],
    [(file) => file.header && file.db, () => import("../formats/aegis.ts")],
    [(file) => Array.isArray(file.accounts), () => import("../formats/one_password.ts")],
    [(file) => isObject(file.vaults), () => import("../formats/proton_pass.ts")],
    [(file) => file.encrypted === true, () => import("../formats/bitwarden/protected.ts")],
    [(_, item) => "title" in item && "category" in item, () => import("../formats/enpass.ts")],
    [(file) => file.items instanceof JsonList, () => import("../formats/bitwarden/json.ts")],
  ];

/**
 * Reads an export, and tells its format from its content. It needs no permission and touches no
 * vault. docs/moving-in.md lists the formats.
 *
 * @throws {ImportError} if the export is ambiguous, broken or of another kind.
 * @throws {WrongKeyError} if the password or the key file does not open it.
 * @throws {LimitError} past one of the limits, which the message names.
 */
export async function readImport(
  data: Uint8Array | ReadableStream<Uint8Array>,
  options: ReadImportOptions = {},
): Promise<Import> {
  const { source = "the export" } = options;
  const bytes = data instanceof Uint8Array ? data : await readStream(data, MAX_FILE_BYTES, source);
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge(source, MAX_FILE_BYTES);
  const collector = new Collector(options);
  return collector.finish(await readBytes(bytes, collector));
}

async function readBytes(bytes: Uint8Array, collector: Collector): Promise<string> {
  const startsWith = (signature: RegExp): boolean =>
    signature.test(new TextDecoder("windows-1252").decode(bytes.subarray(0, 8)));
  if (startsWith(GZIP)) {
    bytes = (await import("../containers/compression.ts")).unpack(bytes, "gzip", collector);
  }
  if (startsWith(KDBX)) {
    refuseColumns(collector);
    return await (await import("../formats/keepass/read_kdbx.ts")).read(bytes, collector);
  }
  if (collector.options.keyFile !== undefined) {
    throw collector.error(undefined, "this is no KeePass database", "leave out --key-file");
  }
  if (!startsWith(ZIP)) return await readText(asUtf8(bytes, collector), collector);

  refuseColumns(collector);
  const archive = new (await import("../containers/zip.ts")).Archive(bytes, collector);
  let format = "";
  for (const path of archive.exports()) {
    format = await readText(asUtf8(archive.read(path)!, collector), collector, archive);
  }
  return format.replace(/(JSON|CSV)$/, "zip");
}

async function readText(
  text: Uint8Array,
  collector: Collector,
  archive?: Archive,
): Promise<string> {
  const first = text.findIndex((byte) => byte > 0x20);
  if (first < 0) throw collector.error(undefined, "the file is empty");
  const start = textIn(text, first, first + 1024).trimStart();
  const load = TEXT_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
  if (load === undefined && !JSON_START.test(start)) {
    return (await import("../formats/csv/read.ts")).read(text, collector);
  }
  refuseColumns(collector);
  if (load !== undefined) return await (await load()).read(text, collector);

  const file = parseExport(text, collector);
  if (isObject(file)) {
    const first = file.items instanceof JsonList ? file.items.at(0) : undefined;
    const load = JSON_FORMATS.find(([tells]) => tells(file, isObject(first) ? first : {}))?.[1];
    if (load !== undefined) return await (await load()).read(file, collector, archive);
  }
  throw collector.error(
    undefined,
    "this JSON is not from Bitwarden or tuck, nor from 1Password, Proton Pass, Enpass or Aegis",
    "export as CSV",
  );
}

function refuseColumns(collector: Collector): void {
  if (collector.options.columns === undefined) return;
  throw collector.error(undefined, "this is not CSV", "leave out --columns");
}
