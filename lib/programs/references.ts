// `tuck://NAME` and `tuck://NAME?field=FIELD`, as the values of variables.

import { NotFoundError, TuckError } from "../base/mod.ts";

const SCHEME = /^tuck:\/\//i;
const REFERENCE = /^tuck:\/\/([^?\s]+)(?:\?field=([^&]+))?$/i;

/** One field of one entry. It throws a NotFoundError if there is none. */
export type Lookup = (name: string, field: string) => string;

/** Whether a value is meant as a reference, well formed or not. */
export function isReference(value: string): boolean {
  return SCHEME.test(value);
}

/**
 * The secret for each variable. `open` is called only if every reference is well formed.
 *
 * @throws {NotFoundError} naming each variable whose reference leads nowhere.
 */
export async function resolveReferences(
  references: ReadonlyMap<string, string>,
  open: () => Promise<Lookup>,
): Promise<Map<string, string>> {
  const parsed = forEachVariable(references, parse);
  const lookup = await open();
  return forEachVariable(parsed, ([name, field], variable) => {
    const secret = lookup(name, field);
    if (!secret.includes("\0")) return secret;
    throw new TuckError(`${variable}: a variable cannot hold the NUL in that field`, {
      hint: "store it in base64, or pipe it to the command with `tuck get`",
    });
  });
}

function parse(reference: string): [name: string, field: string] {
  const [, name, field = "password"] = REFERENCE.exec(reference) ?? [];
  try {
    if (name !== undefined) return [decodeURIComponent(name), decodeURIComponent(field)];
  } catch {
    // A bare "%" is one more way to be malformed.
  }
  throw new NotFoundError("the reference is malformed", {
    hint: "write tuck://NAME or tuck://NAME?field=FIELD, with %25 for %, %3F for ? and %26 for &",
  });
}

/** Goes on past a failure, so that one passphrase shows every variable to put right. */
function forEachVariable<From, To>(
  values: ReadonlyMap<string, From>,
  convert: (value: From, variable: string) => To,
): Map<string, To> {
  const converted = new Map<string, To>();
  const failures: [variable: string, error: NotFoundError][] = [];
  for (const [variable, value] of values) {
    try {
      converted.set(variable, convert(value, variable));
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      failures.push([variable, error]);
    }
  }
  if (failures.length === 0) return converted;
  const [[variable, { message, hint }], ...others] = failures;
  const also = others.length > 0 ? `; also unresolved: ${others.map(([v]) => v).join(", ")}` : "";
  throw new NotFoundError(`${variable}: ${message}${also}`, { hint });
}
