// deno-lint-ignore-file no-control-regex -- file signatures are made of control bytes

import { startAsText } from "../containers/text.ts";
import type { Source } from "../source.ts";

const DECRYPT_FIRST = "decrypt it into a pipe that ends in `tuck import -`";

/** Files that people mistake for an export: how each begins, what it is and what to do instead. */
const UNSUPPORTED_FILES: readonly (readonly [start: RegExp, kind: string, advice: string])[] = [
  [/^\u0003Ù¢š/, "an encrypted KeePass database of version 1", "save it as .kdbx in KeePassXC"],
  [
    /^(age-encryption\.org\/|\s*-----BEGIN AGE ENCRYPTED)/,
    "encrypted with age",
    `for a vault use \`tuck merge\`; otherwise ${DECRYPT_FIRST}`,
  ],
  [
    /^(\s*-----BEGIN PGP MESSAGE|…[\u0001\u0002].\u0003|„.\u0003|Œ\r\u0004)/s,
    "encrypted with PGP",
    DECRYPT_FIRST,
  ],
  [/^ÐÏ\u0011à/, "a spreadsheet", "save it as CSV"],
  [/^\u001f‹/, "compressed with gzip twice", "unpack it first"],
  [/^SQLite format 3/, "a database", "export the passwords as CSV"],
];

/** Refuses a kind of file that tuck recognises but cannot import, and says what to do with it. */
export function refuseUnsupportedFile(bytes: Uint8Array, source: Source): void {
  const start = startAsText(bytes);
  for (const [signature, kind, advice] of UNSUPPORTED_FILES) {
    if (signature.test(start)) throw source.error(`the file is ${kind}`, advice);
  }
}
