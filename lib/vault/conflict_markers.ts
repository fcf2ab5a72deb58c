// `git pull` cannot merge two ciphertexts, and leaves both in one file, between its markers.

const CONFLICT = /^<{7}.*\r?\n([^]*?)(?:^\|{7}[^]*?)?^={7}\r?\n([^]*?)^>{7}.*\r?\n/gm;

/** The two files that git put into this one; nothing if it has no markers. */
export function sidesOf(bytes: Uint8Array): Uint8Array[] | undefined {
  // Every line of armor but the first differs between two saves.
  if (!/^<{7}/m.test(new TextDecoder().decode(bytes.subarray(0, 256)))) return undefined;
  const text = new TextDecoder().decode(bytes);
  return ["$1", "$2"].map((side) => new TextEncoder().encode(text.replace(CONFLICT, side)));
}
