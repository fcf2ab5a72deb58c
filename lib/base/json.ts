// JSON.parse, but exact: what it returns can be written back without changing a key or a digit.

// The type definitions lack these parts of JSON's source text access.
type Reviver = (key: string, value: unknown, context?: { source: string }) => unknown;
const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

/** A JSON object whose values are yet to be checked. */
export type JsonObject = Readonly<Record<string, unknown>>;

const STRING = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?/g;
const MAY_HOLD_A_NUMBER = /(?:"\s*:|[[,])\s*-?\d/;

/**
 * Parses JSON. A number that a double would change becomes a `JSON.rawJSON` value, which
 * `JSON.stringify` writes back unchanged.
 *
 * @throws {SyntaxError} which may quote the text.
 */
export function parseExactly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!MAY_HOLD_A_NUMBER.test(text) && !hasEscapedKey(text)) return value;

  // The V8 in Deno 2.9 has a bug: it can confuse a key that has an escape with a key that it parsed
  // earlier, such as "\n" with "\\". So each key is replaced by a stand-in, and parsed on its own.
  const keys = new Map<string, string>();
  const standIns = new Map<string, string>();
  const plain = text.replace(STRING, (whole: string, literal: string, colon?: string) => {
    if (!colon) return whole;
    if (!standIns.has(literal)) {
      standIns.set(literal, `k${keys.size}`);
      keys.set(`k${keys.size}`, JSON.parse(literal));
    }
    return `"${standIns.get(literal)}":`;
  });
  const revive: Reviver = (_, inner, context) => {
    if (typeof inner === "number") {
      return String(inner) === context!.source ? inner : rawJSON(context!.source);
    }
    if (!isObject(inner)) return inner;
    return Object.fromEntries(Object.entries(inner).map(([key, item]) => [keys.get(key), item]));
  };
  return JSON.parse(plain, revive);
}

/** Whether a parsed value is what JSON calls an object. */
export function isObject(value: unknown): value is JsonObject {
  return value !== null && typeof value === "object" &&
    Object.getPrototypeOf(value) === Object.prototype;
}

function hasEscapedKey(text: string): boolean {
  return text.includes("\\") &&
    text.matchAll(STRING).some(([, literal, colon]) => colon && literal.includes("\\"));
}
