// Keys that a program named age-plugin-NAME handles. Parsing such a key does not run the program.

import { bech32 } from "npm:@scure/base@2.4.0";
import type { Recipient, Stanza } from "../age_file.ts";
import type { KeyDialog, ParsedPublicKey, PublicKey, SecretKey } from "../key.ts";
import { nativePublicKey } from "../native_key.ts";
import { PluginClient } from "./protocol.ts";

const RECIPIENT = /^age1([a-z0-9_.+-]+)1[a-z0-9]+$/;
const IDENTITY = /^AGE-PLUGIN-([A-Z0-9_.+-]+)-1[A-Z0-9]+$/;
/** These look like a plugin's name, but are age's own kinds. */
const NATIVE_NAMES = ["pq", "tag", "tagpq"];
const STATED_RECIPIENT = /^#\s*(?:recipient|public key):\s*(age1\S+)$/i;

/** A plugin's public key, `age1NAME1…`, or undefined if `text` is not one. */
export function pluginPublicKey(text: string): ParsedPublicKey | undefined {
  const name = pluginNameIn(text, RECIPIENT);
  if (name === undefined || NATIVE_NAMES.includes(name)) return undefined;
  let client: PluginClient | undefined;
  return {
    text,
    recipient: (dialog) => recipient(client ??= new PluginClient(name, text, dialog)),
  };
}

/** A plugin's identity, `AGE-PLUGIN-NAME-1…`, or undefined. `comments` may state its public key. */
export function pluginSecretKey(
  text: string,
  comments: readonly string[],
  dialog?: KeyDialog,
): SecretKey | undefined {
  const name = pluginNameIn(text, IDENTITY);
  if (name === undefined) return undefined;
  const client = new PluginClient(name, text, dialog);
  const publicKey: PublicKey = statedRecipient(name, comments) ??
    { recipient: () => recipient(client) };
  /** The file key of each header that it opened, so that a second read needs no touch or PIN. */
  const opened = new Map<string, Uint8Array>();
  return {
    identity: {
      async unwrapFileKey(stanzas) {
        if (stanzas.some(({ args }) => args[0] === "scrypt")) return null;
        const fileKey = opened.get(headerId(stanzas)) ?? await client.unwrap(stanzas);
        if (fileKey) opened.set(headerId(stanzas), fileKey);
        return fileKey;
      },
      asks: "always",
    },
    publicKeys: (header) =>
      Promise.resolve(header && !opened.has(headerId(header.stanzas)) ? [] : [publicKey]),
    unprotected: () => publicKey.text ? `# Recipient: ${publicKey.text}\n${text}` : text,
  };
}

function pluginNameIn(text: string, pattern: RegExp): string | undefined {
  const name = pattern.exec(text)?.[1];
  return name && bech32.decodeUnsafe(text, false) ? name.toLowerCase() : undefined;
}

/**
 * The public key in the comments above an identity. It counts only if it is the only one, and of a
 * kind that this plugin could own. Any other may be left over from another key in the file.
 */
function statedRecipient(name: string, comments: readonly string[]): ParsedPublicKey | undefined {
  const stated = new Set(comments.flatMap((line) => STATED_RECIPIENT.exec(line)?.[1] ?? []));
  const [text] = stated;
  if (stated.size !== 1) return undefined;
  if (/^age1tag(pq)?1/.test(text)) return nativePublicKey(text);
  return pluginNameIn(text, RECIPIENT) === name ? pluginPublicKey(text) : undefined;
}

function recipient(client: PluginClient): Recipient {
  const labels: string[] = [];
  return {
    labels,
    async wrapFileKey(fileKey) {
      const wrapped = await client.wrap(fileKey);
      labels.splice(0, labels.length, ...wrapped.labels);
      return wrapped.stanzas;
    },
  };
}

function headerId(stanzas: readonly Stanza[]): string {
  return JSON.stringify(stanzas.map(({ args, body }) => [args, body.toBase64()]));
}
