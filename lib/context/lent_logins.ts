// A vault can hold the login of its own HTTP remote. During a sync git then runs `tuck credential`,
// which would ask for the passphrase again at each fetch and push. Whatever git inherits, its hooks
// inherit too, so the sync passes on no unlock. It lends the logins for the remote's host alone,
// which a hook could get from git in any case, and only until it ends.

import { variable } from "../base/mod.ts";
import { EntryTable } from "../entries/mod.ts";
import { addressesAt, mayNameOrigin, parseAddress } from "../entries/sites.ts";
import { borrow } from "../vault/snapshot.ts";
import type { Context } from "./context.ts";
import { caller } from "./vault_access.ts";

/** Holds the loan's token, and then the origins that it is for, with spaces between. */
const VARIABLE = "TUCK_SYNC_LOGINS";

/** Lends the logins for these git addresses to the programs that tuck starts, until disposal. */
export async function lendLogins(
  context: Context,
  entries: EntryTable,
  addresses: readonly string[],
): Promise<AsyncDisposable | undefined> {
  const origins = [
    ...new Set(
      addresses.filter((address) => /^https?:\/\//i.test(address))
        .flatMap((address) => parseAddress(address)?.origin ?? []),
    ),
  ];
  if (origins.length === 0) return undefined;
  const { lend } = await import("../vault/mod.ts");
  try {
    const loan = await lend(
      context.vaultPath,
      caller(context),
      loginsAt(origins, entries).plaintext(),
    );
    Deno.env.set(VARIABLE, [loan.token, ...origins].join(" "));
    return loan;
  } catch {
    // The sync can do without. The helper then opens the vault for itself.
    return undefined;
  }
}

/** The entries that a sync has lent for this origin; nothing outside such a sync. */
export async function lentLogins(
  context: Context,
  origin: string,
): Promise<EntryTable | undefined> {
  const [token, ...origins] = variable(VARIABLE)?.split(" ") ?? [];
  return origins.includes(origin) ? await borrow(context.vaultPath, token) : undefined;
}

/** Without their history, their one-time secrets and their other fields. */
function loginsAt(origins: readonly string[], entries: EntryTable): EntryTable {
  const logins = new EntryTable();
  for (const { name, fields } of origins.flatMap((at) => entries.listMatching(mayNameOrigin(at)))) {
    const urls = Object.entries(fields).filter(([field, value]) =>
      origins.some((origin) => addressesAt(origin, { name, fields: { [field]: value } }).length > 0)
    );
    const login = Object.entries(fields).filter(([field]) => /^(username|password)$/.test(field));
    if (urls.length > 0) logins.set(name, Object.fromEntries([...login, ...urls]));
  }
  return logins;
}
