// References to secrets: `tuck://NAME`, `tuck://NAME?field=FIELD` and `tuck://NAME?code`.

import { NotFoundError, TuckError } from "../base/mod.ts";
import { isSecret } from "../entries/search.ts";

const SCHEME = /^tuck:\/\//i;
const REFERENCE = /^tuck:\/\/([^?\s]+)(?:\?field=([^&]+)|\?(code))?$/i;
const PASSWORD_IN_URL = /^[a-z][a-z\d+.:-]*:\/\/[^:/?#]*:([^/?#]+)@/i;
const MAX_PLACES_SHOWN = 10;

/** What a reference points to: a field of an entry, or its current one-time code. */
export type Reference =
  | { readonly kind: "field"; readonly name: string; readonly field: string }
  | { readonly kind: "code"; readonly name: string };

/** The secret that a reference points to. It rejects with a NotFoundError if there is none. */
export type Lookup = (reference: Reference) => Promise<string>;

/** A value, with the words that tell a person where it stands, such as a variable's name. */
export type Placed<T> = readonly [place: string, value: T];

/** Whether a value is meant as a reference, well formed or not. */
export function isReference(value: string): boolean {
  return SCHEME.test(value);
}

/**
 * The secret for each reference, in their order. `open` is called only if all are well formed.
 *
 * @throws {NotFoundError} naming the place of each reference that leads nowhere.
 */
export async function resolveAll(
  references: readonly Placed<string>[],
  open: () => Promise<Lookup>,
): Promise<Placed<string>[]> {
  if (references.length === 0) return [];
  const parsed = await convertAll(references, parse);
  return await convertAll(parsed, await open());
}

/** As {@linkcode resolveAll}, for references that are the values of variables. */
export async function resolveVariables(
  references: ReadonlyMap<string, string>,
  open: () => Promise<Lookup>,
): Promise<Map<string, string>> {
  const secrets = await resolveAll([...references], open);
  const [variable] = secrets.find(([, secret]) => secret.includes("\0")) ?? [];
  if (variable === undefined) return new Map(secrets);
  throw new TuckError(`${variable}: a variable cannot hold the NUL in that field`, {
    hint: "store it in base64, or pipe it to the command with `tuck get`",
  });
}

/**
 * What must be masked of the value that a reference gave, if anything. A value that `tuck show`
 * shows is no secret: masking the username `app` would also alter each `application` in a dump.
 * The exception is a password inside a URL, as in `postgres://app:PASSWORD@host`.
 */
export function secretPart(reference: string, value: string): string | undefined {
  const target = parse(reference);
  if (target.kind === "code") return undefined;
  return isSecret(target.field) ? value : PASSWORD_IN_URL.exec(value)?.[1];
}

function parse(reference: string): Reference {
  const [, encodedName, field = "password", code] = REFERENCE.exec(reference) ?? [];
  try {
    if (encodedName !== undefined) {
      const name = decodeURIComponent(encodedName);
      return code
        ? { kind: "code", name }
        : { kind: "field", name, field: decodeURIComponent(field) };
    }
  } catch {
    // A bare "%" is one more way to be malformed.
  }
  throw new NotFoundError("the reference is malformed", {
    hint: "write tuck://NAME, tuck://NAME?field=FIELD or tuck://NAME?code, " +
      "with %25 for %, %3F for ?, %26 for &, %23 for # and %20 for a space",
  });
}

/** Goes on past a failure, so that one passphrase shows every place to put right. */
async function convertAll<From, To>(
  values: readonly Placed<From>[],
  convert: (value: From) => To | Promise<To>,
): Promise<Placed<To>[]> {
  const converted: Placed<To>[] = [];
  const failures: Placed<NotFoundError>[] = [];
  for (const [place, value] of values) {
    try {
      converted.push([place, await convert(value)]);
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      failures.push([place, error]);
    }
  }
  if (failures.length === 0) return converted;
  const [[place, { message, hint }], ...others] = failures;
  const shown = others.slice(0, MAX_PLACES_SHOWN).map(([place]) => place).join(", ");
  const more = others.length > MAX_PLACES_SHOWN
    ? ` and ${others.length - MAX_PLACES_SHOWN} more`
    : "";
  const also = others.length > 0 ? `; also unresolved: ${shown}${more}` : "";
  throw new NotFoundError(`${place}: ${message}${also}`, { hint });
}
