import { concat, type JsonObject } from "../../base/mod.ts";
import type { Collector } from "../collector.ts";
import { FieldList } from "../field_list.ts";
import { parseExport } from "../containers/json.ts";
import { type Shape, shapeOf, textOf } from "./json_shape.ts";
import { scrypt } from "./key_derivation.ts";
import { formatOtpUri, otpLabel } from "../../secrets/otp_uri.ts";

const PASSWORD_SLOT = 1;
/** Aegis writes one, or two with a password for backups. Each costs a derivation. */
const MAX_SLOTS = 4;
const LATEST_CONTENT = 3;

/** Reads the vault of the Aegis authenticator, plain or encrypted. */
export async function read(file: JsonObject, collector: Collector): Promise<string> {
  const whole = shapeOf("Aegis", undefined, collector);
  const later = (): Error =>
    collector.error(undefined, "the export is from a later Aegis", "export a text file of URIs");
  if (file.version !== 1) throw later();
  const content = whole.object(
    typeof file.db === "string"
      ? parseExport(await decrypt(file.db, whole.object(file.header), whole, collector), collector)
      : file.db,
  );
  if (typeof content.version !== "number" || content.entries === undefined) throw whole.wrong();
  if (content.version > LATEST_CONTENT) throw later();
  const groupNames = new Map(
    whole.objects(content.groups).map(({ uuid, name }) => [uuid, textOf(name)]),
  );

  let count = 0;
  for (const found of whole.items(content.entries)) {
    const place = `entry ${++count}`;
    const shape = shapeOf("Aegis", place, collector);
    const entry = shape.object(found);
    const [issuer, account] = [textOf(entry.issuer), textOf(entry.name)];
    const { secret, algo, ...settings } = shape.object(entry.info);
    if (typeof secret !== "string" || typeof entry.type !== "string") throw shape.wrong();
    const groups = [
      textOf(entry.group),
      ...shape.list(entry.groups).map((id) => groupNames.get(id) ?? ""),
    ]
      .filter(Boolean);

    const fields = new FieldList();
    fields.add("username", account);
    const parameters = Object.entries({ secret, issuer, algorithm: algo, ...settings });
    fields.add(
      "otp",
      formatOtpUri(
        entry.type,
        otpLabel(issuer, account),
        parameters.map(([name, value]) => [name, textOf(value)]),
      ),
    );
    fields.add("notes", textOf(entry.note));
    if (groups.length > 1) fields.add("groups", groups.join("\n"));
    collector.add(place, {
      folders: groups.slice(0, 1),
      title: issuer || account,
      fields: fields.toFields(),
    });
  }
  return "Aegis JSON";
}

async function decrypt(
  db: string,
  header: JsonObject,
  shape: Shape,
  collector: Collector,
): Promise<Uint8Array> {
  const decode = (
    text: unknown,
    from: "fromHex" | "fromBase64" = "fromHex",
  ): Uint8Array<ArrayBuffer> => {
    try {
      return Uint8Array[from](text as string);
    } catch {
      throw shape.wrong();
    }
  };
  // AES-256-GCM, with the tag apart from the ciphertext.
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
        derive: scrypt(decode(slot.salt), { N, r, p }, collector),
        open: opener(decode(slot.key), slot["key_params"]),
      };
    },
  );
  if (slots.length === 0 || slots.length > MAX_SLOTS) throw shape.wrong();

  const password = new TextEncoder().encode(await collector.password());
  for (const { derive, open } of slots) {
    const key = await open(await derive(password));
    if (key === undefined) continue;
    const content = await openContent(key);
    if (content === undefined) throw collector.error(undefined, "the export is damaged");
    return content;
  }
  throw collector.wrongKey();
}
