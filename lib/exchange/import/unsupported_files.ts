// deno-lint-ignore-file no-control-regex -- file signatures are made of control bytes

import { Buffer } from "node:buffer";
import { startAsText } from "../containers/text.ts";
import type { Source } from "../source.ts";

const DECRYPT_FIRST = "decrypt it into a pipe that ends in `tuck import -`";
const UNPACK_FIRST = "unpack it first, and import what it holds";
/** A tar archive begins with a file's name. Its signature, POSIX's or GNU's, comes later. */
const TAR_SIGNATURE = /^ustar( {2})?\0/;
const TAR_SIGNATURE_OFFSET = 257;
const FROM_1PASSWORD_8 = "export as 1PUX from 1Password 8, or as CSV";
/** The line after each of the JSON records in a 1PIF file. */
const PIF_SEPARATOR = "\n***5642bee8-a5ff-11dc-8314-0800200c9a66***";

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
  [/^\u001f‹/, "compressed with gzip twice", UNPACK_FIRST],
  [/^ý7zXZ\0/, "compressed with xz", UNPACK_FIRST],
  [/^BZh[1-9]1AY&SY/, "compressed with bzip2", UNPACK_FIRST],
  [/^\(µ\/ý/, "compressed with zstd", UNPACK_FIRST],
  [/^7z¼¯'\u001c/, "a 7z archive", UNPACK_FIRST],
  [/^Rar!\u001a\u0007/, "a RAR archive", UNPACK_FIRST],
  [/^SQLite format 3/, "a database", "export the passwords as CSV"],
  [/^PWS3/, "a Password Safe database", "export it as text, and name its columns with --columns"],
  [/^b~>buttercup\//, "a Buttercup vault", "export it as CSV"],
  [/^\s*-+ Dashlane Secured Export/, "Dashlane's encrypted export", "export as CSV"],
  [/^(var profile ?= ?\{|ld\(\{)/, "part of 1Password's OPVault", FROM_1PASSWORD_8],
];

/** Folders that people mistake for a store: a path in each, what it is and what to do instead. */
const UNSUPPORTED_FOLDERS: readonly (readonly [path: RegExp, kind: string, advice: string])[] = [
  [/(^|\/)(default\/profile|band_[\dA-F])\.js$/, "1Password's OPVault", FROM_1PASSWORD_8],
  [/(^|\/)encryptionKeys\.js$/, "1Password's Agile Keychain", FROM_1PASSWORD_8],
  [/\.1pif$/, "1Password's 1PIF", FROM_1PASSWORD_8],
];

/** Refuses a kind of file that tuck recognises but cannot import, and says what to do with it. */
export function refuseUnsupportedFile(bytes: Uint8Array, source: Source): void {
  if (TAR_SIGNATURE.test(startAsText(bytes.subarray(TAR_SIGNATURE_OFFSET)))) {
    throw source.error("the file is a tar archive", UNPACK_FIRST);
  }
  const start = startAsText(bytes);
  for (const [signature, kind, advice] of UNSUPPORTED_FILES) {
    if (signature.test(start)) throw source.error(`the file is ${kind}`, advice);
  }
  if (Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(PIF_SEPARATOR)) {
    throw source.error("the file is 1Password's 1PIF, which tuck does not read", FROM_1PASSWORD_8);
  }
}

/** The same for a folder or an archive, by the paths of its files. */
export function refuseUnsupportedFolder(paths: readonly string[], source: Source): void {
  for (const [pattern, kind, advice] of UNSUPPORTED_FOLDERS) {
    if (!paths.some((path) => pattern.test(path))) continue;
    throw source.error(`this is ${kind}, which tuck does not read`, advice);
  }
}
