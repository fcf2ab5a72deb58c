// The plaintext of one file in a store: pass's lines, gopass's other forms, and pago's TOML.

import { checkFieldSize, utf8Text } from "../../../base/mod.ts";
import type { Draft } from "../../draft.ts";
import { readLines } from "./lines.ts";
import { readToml } from "./toml.ts";

/** Room for the largest file, in the base64 that gopass keeps it in. */
export const MAX_SECRET_BYTES = 24 * 1024 * 1024;

/** A binary file as gopass stores it: one or two MIME headers, and then base64. */
const GOPASS_FILE =
  /^(?:GOPASS-SECRET-1\.0)?\n?((?:content-(?:disposition|transfer-encoding): .*\n){1,2})([\w+/=\n]*)$/i;

type Secret = Pick<Draft, "fields" | "files" | "warnings">;

/** Reads a decrypted file. `name` is the file's own name, and `place` is what an error calls it. */
export async function readSecret(
  plaintext: Uint8Array,
  name: string,
  place: string,
): Promise<Secret> {
  const text = utf8Text(plaintext);
  if (text === undefined) {
    const warnings = ["it is not UTF-8 text, so it is kept as a file"];
    return { fields: {}, files: [{ name, base64: plaintext.toBase64() }], warnings };
  }
  const file = gopassFile(text, name);
  if (file !== undefined) return file;
  checkFieldSize(text, place);

  const whole = text.replace(/\r?\n$/, "");
  // A key or a certificate is one secret of many lines.
  if (text.startsWith("-----BEGIN ")) return { fields: { password: whole } };
  if (/^# TOML\s/.test(text)) return await readToml(whole);
  const fields = await readLines(whole.split(/\r?\n/));
  const warnings = fields.password?.startsWith("gopass://")
    ? ["a gopass:// reference is kept as text, not as that entry's value"]
    : [];
  return { fields, warnings };
}

function gopassFile(text: string, name: string): Secret | undefined {
  const [, headers = "", body] = GOPASS_FILE.exec(text) ?? [];
  if (!/encoding: base64/i.test(headers)) return undefined;
  try {
    const base64 = Uint8Array.fromBase64(body).toBase64();
    return { fields: {}, files: [{ name: /filename="(.+)"/.exec(headers)?.[1] ?? name, base64 }] };
  } catch {
    return undefined;
  }
}
