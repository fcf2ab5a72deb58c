// Which files of a zip archive hold the entries. The others are attachments or icons.

import type { Source } from "../source.ts";
import { refuseUnsupportedFolder } from "./unsupported_files.ts";

/** The first pattern that matches any path decides. An export may be inside one folder. */
const EXPORT_PATHS = [
  // 1Password
  /^([^/]+\/)?export\.data$/,
  // Bitwarden and Proton Pass
  /^([^/]+\/)?data\.json$/,
  // Dashlane
  /^([^/]+\/)?(credentials|securenotes|payments|ids|personalinfo|wifi)\.csv$/i,
];

/** What macOS adds to an archive, and 1Password's description of the export and its icons. */
const BOOKKEEPING = /^__MACOSX\/|(^|\/)(\.DS_Store|export\.attributes)$/;
const ONE_PASSWORD_ICON = /(^|\/)files\/(?!.*__)[^/]+$/;

/** Warns of each file that no reader took, unless it holds nothing of the person's. */
export function warnOfUnread(paths: readonly string[], format: string, source: Source): void {
  for (const path of paths) {
    const isIcon = format.startsWith("1Password") && ONE_PASSWORD_ICON.test(path);
    if (isIcon || BOOKKEEPING.test(path)) continue;
    source.warn(`${path} belongs to no item, and was left out`);
  }
}

/** Those of an archive's paths that hold entries. It throws if there is none. */
export function exportsAmong(paths: readonly string[], source: Source): string[] {
  for (const pattern of EXPORT_PATHS) {
    const matches = paths.filter((path) => pattern.test(path));
    if (matches.length > 0) return matches;
  }
  refuseUnsupportedFolder(paths, source);
  // Proton Pass, when it is asked to encrypt the export.
  if (paths.some((path) => path.endsWith("data.pgp"))) {
    throw source.error(
      "the export is encrypted with PGP",
      "`unzip -p FILE '*data.pgp' | gpg -d | tuck import -` reads all but its attachments",
    );
  }
  throw source.error(
    "the file is a zip archive or a spreadsheet, with no export that tuck knows",
    "unpack it, or export or save it as CSV",
  );
}
