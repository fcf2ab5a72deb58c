// The plaintext of one file in a store: pass's lines, gopass's other forms, and pago's TOML.

import { checkFieldSize, utf8Text } from "../../../base/mod.ts";
import type { Draft } from "../../collector.ts";
import { FieldList } from "../../field_list.ts";
import { isPlainLabel } from "../../naming.ts";

/** Room for the largest file, in the base64 that gopass keeps it in. */
export const MAX_SECRET_BYTES = 24 * 1024 * 1024;

/** The labels that pass's extensions and browser plug-ins read, and tuck's field for each. */
const LABELS: readonly (readonly [RegExp, string])[] = [
  [/^(login|user|username|user name)$/i, "username"],
  [/^password$/i, "password"],
  [/^(url|uri|website|site|link)$/i, "url"],
  [/^(otp|totp|otpauth)$/i, "otp"],
];
const LABELLED = /^([^\s:][^:]{0,39}):( ?)(?!\/\/)(.*)$/s;
const GOPASS_MIME = "GOPASS-SECRET-1.0";
const GOPASS_FILE =
  /^(?:GOPASS-SECRET-1\.0)?\n?((?:content-(?:disposition|transfer-encoding): .*\n){1,2})([\w+/=\n]*)$/i;

type Secret = Pick<Draft, "fields" | "files" | "warnings">;

/** What a file of a store holds. `name` is its own name, and `place` is what an error calls it. */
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
  const fields = (await readLines(whole.split(/\r?\n/))).toFields();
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

/** The first line is the password. Of the rest, `label: value` lines are fields, others notes. */
async function readLines(lines: readonly string[]): Promise<FieldList> {
  const fields = new FieldList();
  const notes: string[] = [];
  const [first] = lines;
  const isMime = first.trim() === GOPASS_MIME;
  let inYaml = first === "---" && lines.length > 1;
  if (first.startsWith("otpauth://")) fields.add("otp", first);
  else if (!isMime && !inYaml) fields.add("password", first);

  for (let at = 1; at < lines.length;) {
    const line = lines[at++];
    const takeWhile = (belongs: (line: string) => boolean): string[] => {
      const start = at;
      while (at < lines.length && belongs(lines[at])) at++;
      return lines.slice(start, at);
    };
    const [, label, space, value] = LABELLED.exec(line) ?? [];
    const isBlock = /^[|>][+\d-]{0,2}$/.test(value ?? "") && /^\s/.test(lines[at] ?? "");
    if (isMime && line === "") notes.push(takeWhile(() => true).join("\n"));
    else if (line === "---" && !inYaml && LABELLED.test(lines[at] ?? "")) inYaml = true;
    else if (line.startsWith("otpauth://")) fields.add("otp", line);
    else if (line.startsWith("-----BEGIN ")) {
      // A key has lines with labels of its own.
      notes.push([line, ...takeWhile((next) => !next.startsWith("-----END "))].join("\n"));
    } else if (label === undefined || !(fieldFor(label) || isPlainLabel(label))) {
      // A field's name is shown unmasked.
      notes.push(line);
    } else if ((isBlock || (inYaml && (space || !value)))) {
      const rest = takeWhile((next) => /^(\s|$|- )/.test(next));
      addLabelled(fields, label, await yamlValue(value, rest));
    } else if (value && (space || fieldFor(label))) {
      addLabelled(
        fields,
        label,
        fieldFor(label) && fieldFor(label) !== "password" ? value.trimStart() : value,
      );
    } else notes.push(line);
  }
  fields.add("notes", notes.join("\n"));
  return fields;
}

function fieldFor(label: string): string | undefined {
  return LABELS.find(([pattern]) => pattern.test(label))?.[1];
}

function addLabelled(fields: FieldList, label: string, value: string): void {
  // gopass reads `otpauth://…` as a label and a value, and writes it back as `otpauth: //…`.
  const isUri = label.toLowerCase() === "otpauth" && value.startsWith("//");
  fields.add(fieldFor(label) ?? label, isUri ? `otpauth:${value}` : value);
}

/** The text of a YAML value. A list, a map and what is not YAML stay as they were written. */
async function yamlValue(start: string, rest: readonly string[]): Promise<string> {
  const written = [start, ...rest].join("\n").replace(/^\n/, "").trimEnd();
  // To YAML, `a #1` is `a` and a comment, and `!a` or `&a` is nothing.
  if (!/^["'|>]/.test(start) && (!written.includes("\n") || /\s#|^[!&]/.test(written))) {
    return written;
  }
  const { FAILSAFE_SCHEMA, load } = await import("npm:js-yaml@5.6.0");
  try {
    const { value } = load(`value: ${start}\n${rest.join("\n")}`, { schema: FAILSAFE_SCHEMA }) as {
      value: unknown;
    };
    return typeof value === "string" ? value.replace(/\n$/, "") : written;
  } catch {
    return written;
  }
}

async function readToml(text: string): Promise<Secret> {
  const { parse, stringify } = await import("npm:smol-toml@1.9.1");
  const fields = new FieldList();
  try {
    const { default: main, ...table } = parse(text, { integersAsBigInt: true });
    // `default` names the key that pago shows as the password.
    if (typeof main === "string" && main !== "password" && typeof table[main] === "string") {
      fields.add("password", table[main]);
    }
    for (const [key, value] of Object.entries(table)) {
      const written = typeof value === "string"
        ? value
        : stringify({ value }).replace(/^value = /, "").trim();
      addLabelled(fields, key, written);
    }
  } catch {
    return {
      fields: { notes: text },
      warnings: ["its TOML is broken, so all of it is in the notes"],
    };
  }
  fields.add("notes", text.match(/^#.*/gm)!.slice(1).join("\n"));
  return { fields: fields.toFields() };
}
