// Keys that a program named age-plugin-NAME stands behind. Reading one runs nothing.

import { bech32 } from "npm:@scure/base@2.4.0";
import type { Recipient, Stanza } from "../age_file.ts";
import type { Addressee, KeyDialog, PublicKey, SecretKey } from "../key.ts";
import { nativePublicKey } from "../native_key.ts";
import { PluginClient } from "./protocol.ts";

const RECIPIENT = /^age1([a-z0-9_.+-]+)1[a-z0-9]+$/;
const IDENTITY = /^AGE-PLUGIN-([A-Z0-9_.+-]+)-1[A-Z0-9]+$/;
/** These look like a plugin's name, but are age's own kinds. */
const NATIVE_NAMES = ["pq", "tag", "tagpq"];
const STATED_RECIPIENT = /^#\s*(?:recipient|public key):\s*(age1\S+)$/i;

/** A plugin's public key, `age1NAME1…`; nothing if `text` is none. */
export function pluginPublicKey(text: string): PublicKey | undefined {
  const name = nameIn(text, RECIPIENT);
  if (name === undefined || NATIVE_NAMES.includes(name)) return undefined;
  let client: PluginClient | undefined;
  return {
    text,
    recipient: (dialog) => recipient(client ??= new PluginClient(name, text, dialog)),
  };
}

/** A plugin's identity, `AGE-PLUGIN-NAME-1…`, after these comments; nothing if `text` is none. */
export function pluginSecretKey(
  text: string,
  comments: readonly string[],
  dialog?: KeyDialog,
): SecretKey | undefined {
  const name = nameIn(text, IDENTITY);
  if (name === undefined) return undefined;
  const client = new PluginClient(name, text, dialog);
  const addressee: Addressee = statedRecipient(name, comments) ??
    { recipient: () => recipient(client) };
  /** The file key of each header that it opened. Opening one again needs no second touch. */
  const opened = new Map<string, Uint8Array>();
  return {
    identity: {
      async unwrapFileKey(stanzas) {
        if (stanzas.some(({ args }) => args[0] === "scrypt")) return null;
        const fileKey = opened.get(idOf(stanzas)) ?? await client.unwrap(stanzas);
        if (fileKey) opened.set(idOf(stanzas), fileKey);
        return fileKey;
      },
      asks: "blindly",
    },
    addressees: (header) =>
      Promise.resolve(header && !opened.has(idOf(header.stanzas)) ? [] : [addressee]),
    unprotected: () => addressee.text ? `# Recipient: ${addressee.text}\n${text}` : text,
  };
}

function nameIn(text: string, pattern: RegExp): string | undefined {
  const name = pattern.exec(text)?.[1];
  return name && bech32.decodeUnsafe(text, false) ? name.toLowerCase() : undefined;
}

/** The one public key that the comments state, unless it is of a kind that may be another key's. */
function statedRecipient(name: string, comments: readonly string[]): PublicKey | undefined {
  const stated = new Set(comments.flatMap((line) => STATED_RECIPIENT.exec(line)?.[1] ?? []));
  const [text] = stated;
  if (stated.size !== 1) return undefined;
  if (/^age1tag(pq)?1/.test(text)) return nativePublicKey(text);
  return nameIn(text, RECIPIENT) === name ? pluginPublicKey(text) : undefined;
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

function idOf(stanzas: readonly Stanza[]): string {
  return JSON.stringify(stanzas.map(({ args, body }) => [args, body.toBase64()]));
}
