import type { Collector } from "../../collector.ts";
import { decodeUtf8 } from "../../containers/text.ts";
import { FieldList } from "../../field_list.ts";
import { Migration } from "./google_authenticator.ts";

/**
 * Reads lines that are each an `otpauth://` URI, or Google Authenticator's `otpauth-migration://`.
 */
export function read(utf8: Uint8Array, collector: Collector): string {
  const text = decodeUtf8(utf8);
  collector.source.checkEntryCount(text.matchAll(/^otpauth/gim).reduce((count) => count + 1, 0));
  const migration = new Migration(collector.source);
  let lineNumber = 1;
  for (const [lineOrBreak] of text.matchAll(/\r\n?|\n|[^\r\n]+/g)) {
    if (/^[\r\n]/.test(lineOrBreak)) lineNumber++;
    // zbarimg puts "QR-Code:" before what it has read.
    const line = lineOrBreak.trim().replace(/^QR-Code:/, "");
    if (line === "" || line.startsWith("#")) continue;
    const place = `line ${lineNumber}`;
    const uris = /^otpauth-migration:\/\//i.test(line) ? migration.read(line, place) : [line];
    for (const uri of uris) addUri(uri, place, collector);
  }
  return migration.finish() ? "Google Authenticator" : "otpauth list";
}

function addUri(uri: string, place: string, collector: Collector): void {
  const [, path, query] = /^otpauth:\/\/\w+\/?([^?]*)\?(.*)$/i.exec(uri) ?? [];
  // A secret before the "?" would become a part of the name, and a second URI would be lost.
  if (path === undefined || /secret=/i.test(path) || /otpauth(-migration)?:\/\//i.test(query)) {
    throw collector.source.errorAt(
      place,
      "this is not one otpauth:// URI",
      "put each URI on a line of its own",
    );
  }
  const parameter = (text: string, name: string): string =>
    new URLSearchParams(text).get(name) ?? "";
  // URLSearchParams decodes the label, because it tolerates a stray "%" where decodeURIComponent
  // throws.
  const label = parameter(`label=${path.replace(/[+&]/g, encodeURIComponent)}`, "label");
  const colon = label.indexOf(":");
  const account = label.slice(colon + 1).trim();
  const issuer = parameter(query.replaceAll("?", "&"), "issuer") ||
    label.slice(0, Math.max(0, colon));

  const fields = new FieldList();
  fields.add("username", account);
  fields.add("otp", uri);
  collector.add(place, { folders: [], title: issuer || account, fields: fields.toFields() });
}
