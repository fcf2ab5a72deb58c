// Which files of a zip archive hold the entries. The others are attachments or icons.

import type { Source } from "../source.ts";

/** The first pattern that matches any path decides. An export may be inside one folder. */
const EXPORT_PATHS = [
  // 1Password
  /^([^/]+\/)?export\.data$/,
  // Bitwarden and Proton Pass
  /^([^/]+\/)?data\.json$/,
  // Dashlane
  /^([^/]+\/)?(credentials|securenotes|payments|ids|personalinfo|wifi)\.csv$/i,
];

/** Those of an archive's paths that hold entries. It throws if there is none. */
export function exportsAmong(paths: readonly string[], source: Source): string[] {
  for (const pattern of EXPORT_PATHS) {
    const matches = paths.filter((path) => pattern.test(path));
    if (matches.length > 0) return matches;
  }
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
