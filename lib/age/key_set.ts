import { asksOf, unwrapFileKey } from "./age_file.ts";
import type { SecretKey } from "./key.ts";

/** Several keys from one file, acting as one. None of them may have a passphrase of its own. */
export function keySet(keys: readonly SecretKey[]): SecretKey {
  const identities = keys.map(({ identity }) => identity);
  return {
    identity: {
      unwrapFileKey: async (_, header) => await unwrapFileKey(header, identities) ?? null,
      asks: identities.some(asksOf) ? "always" : undefined,
    },
    publicKeys: async (header) =>
      (await Promise.all(keys.map((key) => key.publicKeys(header)))).flat(),
    unprotected: () => keys.map((key) => key.unprotected()).join("\n"),
  };
}
