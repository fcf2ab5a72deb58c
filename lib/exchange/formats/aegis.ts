import { concat, type JsonObject } from "../../base/mod.ts";
import { formatOtpUri, otpLabel } from "../../secrets/otp_uri.ts";
import type { Collector } from "../collector.ts";
import { parseExport } from "../containers/json.ts";
import type { Draft } from "../draft.ts";
import { FieldList } from "../field_list.ts";
import type { Source } from "../source.ts";
import { fieldText, type Shape, shapeOf } from "./json_shape.ts";
import { scrypt } from "./key_derivation.ts";

const PASSWORD_SLOT = 1;
/** Aegis writes one, or two with a password for backups. Each costs a derivation. */
const MAX_SLOTS = 4;
const LATEST_CONTENT_VERSION = 3;

/** Reads the vault of the Aegis authenticator, plain or encrypted. */
export async function read(file: JsonObject, collector: Collector): Promise<string> {
  const { source } = collector;
  const whole = shapeOf("Aegis", source);
  const tooNew = (): Error =>
    source.error("the export is from a later Aegis", "export a text file of URIs");
  if (file.version !== 1) throw tooNew();
  const content = whole.object(
    typeof file.db === "string"
      ? parseExport(await decrypt(file.db, whole.object(file.header), whole, source), source)
      : file.db,
  );
  if (typeof content.version !== "number" || content.entries === undefined) throw whole.mismatch();
  if (content.version > LATEST_CONTENT_VERSION) throw tooNew();
  const groupNames = new Map(
    whole.objects(content.groups).map(({ uuid, name }) => [uuid, fieldText(name)]),
  );

  let count = 0;
  for (const entry of whole.items(content.entries)) {
    const place = `entry ${++count}`;
    const shape = shapeOf("Aegis", source, place);
    collector.add(place, draftOf(shape.object(entry), groupNames, shape));
  }
  return "Aegis JSON";
}

function draftOf(entry: JsonObject, groupNames: ReadonlyMap<unknown, string>, shape: Shape): Draft {
  const issuer = fieldText(entry.issuer);
  const account = fieldText(entry.name);
  const { secret, algo, ...settings } = shape.object(entry.info);
  if (typeof secret !== "string" || typeof entry.type !== "string") throw shape.mismatch();
  const parameters = Object.entries({ secret, issuer, algorithm: algo, ...settings })
    .map(([name, value]) => [name, fieldText(value)] as const);
  // Older versions name one `group`. Newer ones list the ids of several `groups`.
  const listedGroups = shape.list(entry.groups).map((id) => groupNames.get(id) ?? "");
  const groups = [fieldText(entry.group), ...listedGroups].filter(Boolean);

  const fields = new FieldList();
  fields.add("username", account);
  fields.add("otp", formatOtpUri(entry.type, otpLabel(issuer, account), parameters));
  fields.add("notes", fieldText(entry.note));
  if (groups.length > 1) fields.add("groups", groups.join("\n"));
  return { folders: groups.slice(0, 1), title: issuer || account, fields: fields.toFields() };
}

/** The content is encrypted with a master key. Each slot holds that key, under one password. */
async function decrypt(
  db: string,
  header: JsonObject,
  shape: Shape,
  source: Source,
): Promise<Uint8Array> {
  const decode = (
    text: unknown,
    from: "fromHex" | "fromBase64" = "fromHex",
  ): Uint8Array<ArrayBuffer> => {
    try {
      return Uint8Array[from](text as string);
    } catch {
      throw shape.mismatch();
    }
  };
  // AES-256-GCM, with the tag stored apart. The result is undefined if the key is wrong.
  const opener = (ciphertext: Uint8Array, parameters: unknown) => {
    const { nonce, tag } = shape.object(parameters);
    const [iv, sealed] = [decode(nonce), concat([ciphertext, decode(tag)])];
    return (key: Uint8Array): Promise<Uint8Array | undefined> =>
      crypto.subtle.importKey("raw", key.slice(), "AES-GCM", false, ["decrypt"])
        .then((key) => crypto.subtle.decrypt({ name: "AES-GCM", iv }, key, sealed))
        .then((plaintext) => new Uint8Array(plaintext), () => undefined);
  };

  const openContent = opener(decode(db, "fromBase64"), header.params);
  const slots = shape.objects(header.slots).filter(({ type }) => type === PASSWORD_SLOT).map(
    (slot) => {
      const [N, r, p] = [slot.n, slot.r, slot.p].map((cost) =>
        typeof cost === "number" ? cost : NaN
      );
      return {
        derive: scrypt(decode(slot.salt), { N, r, p }, source),
        open: opener(decode(slot.key), slot["key_params"]),
      };
    },
  );
  if (slots.length === 0 || slots.length > MAX_SLOTS) throw shape.mismatch();

  const password = new TextEncoder().encode(await source.password());
  for (const { derive, open } of slots) {
    const masterKey = await open(await derive(password));
    if (masterKey === undefined) continue;
    const content = await openContent(masterKey);
    if (content === undefined) throw source.error("the export is damaged");
    return content;
  }
  throw source.wrongKey();
}
