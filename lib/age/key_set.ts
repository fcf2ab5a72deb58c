import { trouble, unwrapFileKey } from "./age_file.ts";
import type { SecretKey } from "./key.ts";

/** The keys of one file, as one key. None of them has a passphrase of its own. */
export function keySet(keys: readonly SecretKey[]): SecretKey {
  const identities = keys.map(({ identity }) => identity);
  return {
    identity: {
      unwrapFileKey: async (_, header) => await unwrapFileKey(header, identities) ?? null,
      asks: identities.some((identity) => trouble(identity) > 0) ? "blindly" : undefined,
    },
    addressees: async (header) =>
      (await Promise.all(keys.map((key) => key.addressees(header)))).flat(),
    unprotected: () => keys.map((key) => key.unprotected()).join("\n"),
  };
}
