/** Bytes in an id. */
export const ID_BYTES = 12;

/** The id of a new record or event. */
export function randomId(bytes: number = ID_BYTES): string {
  return crypto.getRandomValues(new Uint8Array(bytes)).toBase64({ alphabet: "base64url" });
}
