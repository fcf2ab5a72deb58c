// Keys of each kind that age takes, and a stand-in for the person whom they ask.

import assert from "node:assert/strict";
import {
  decrypt,
  encrypt,
  type KeyDialog,
  passphraseRecipient,
  readHeader,
  Scrypt,
  type SecretKey,
  unwrapFileKey,
} from "../../lib/age/mod.ts";
import { bech32 } from "npm:@scure/base@2.4.0";
import { streamOf } from "../../lib/base/mod.ts";
import type { PluginSettings } from "./age_plugin.ts";
import { ROOT, run, type Sandbox, WORK_FACTOR } from "./cli.ts";
import { decode, encode } from "./feeding.ts";

export const KEY_PASSPHRASE = "kéy phrase";

/** Runs ssh-keygen, with few rounds and RSA's least size so that it is quick. */
export async function sshKey(box: Sandbox, name: string, options: string[] = [], passphrase = "") {
  const path = box.path(name);
  const type = options.includes("-t") ? [] : ["-t", "ed25519"];
  const size = options.includes("rsa") && !options.includes("-b") ? ["-b", "2048"] : [];
  const words = [...type, ...size, ...options, "-a", "2", "-C", "ada@laptop", "-N", passphrase];
  const { code, stderr } = await run(["ssh-keygen", "-q", ...words, "-f", path]);
  assert.equal(code, 0, stderr);
  const [secret, line] = [path, `${path}.pub`].map((file) => Deno.readTextFileSync(file));
  return { path, secret, line: line.trim() };
}

/** `text` as `age -p -a` would encrypt it, at a low work factor. */
export async function underPassphrase(text: string, passphrase = KEY_PASSPHRASE) {
  const recipient = await passphraseRecipient(passphrase, WORK_FACTOR, new Scrypt());
  return decode((await encrypt(encode(text), [recipient])).file);
}

/**
 * Puts `age-plugin-NAME` in the sandbox's `bin`, and makes a key for it. It is the test plugin with
 * these settings, or a shell script. `runs` gives the argument of each run so far.
 */
export function installPlugin(box: Sandbox, name: string, does: PluginSettings | string = {}) {
  const log = box.file(`${name}.runs`, "");
  const script = typeof does === "string"
    ? does
    : `exec '${Deno.execPath()}' run --no-config --no-lock '${ROOT}tests/support/age_plugin.ts' ` +
      `${name} '${JSON.stringify(does)}' "$@"`;
  box.file(`bin/age-plugin-${name}`, `#!/bin/sh\necho "$1" >>'${log}'\n${script}\n`, 0o700);
  const runs = () => Deno.readTextFileSync(log).match(/\w+-v1/g) ?? [];
  return { ...pluginKey(name), runs };
}

/** A new key for a plugin. */
export function pluginKey(name: string) {
  const words = bech32.toWords(crypto.getRandomValues(new Uint8Array(16)));
  const recipient = bech32.encode(`age1${name}`, words, false);
  const identity = bech32.encode(`age-plugin-${name}-`, words, false).toUpperCase();
  return { recipient, identity, file: `#    Recipient: ${recipient}\n${identity}\n` };
}

/** A person who gives these answers in turn. `heard` has every question and note. */
export function answering(...answers: string[]): KeyDialog & { heard: string[] } {
  const heard: string[] = [];
  const next = (prompt: string) => {
    heard.push(prompt);
    assert.ok(answers.length > 0, `asked once too often: ${prompt}`);
    return Promise.resolve(answers.shift()!);
  };
  return {
    heard,
    interactive: () => Promise.resolve(true),
    async secret(prompt, complaint) {
      if (complaint) heard.push(complaint);
      return [await next(prompt)];
    },
    text: next,
    confirm: async (prompt) => await next(prompt) === "y",
    note: (message) => void heard.push(message),
  };
}

/** The text in an age file; nothing if none of the keys opens it. */
export async function opened(file: Uint8Array | string, keys: readonly SecretKey[]) {
  const bytes = typeof file === "string" ? encode(file) : file;
  const header = await readHeader(streamOf(bytes));
  const fileKey = await unwrapFileKey(header.bytes, keys.map(({ identity }) => identity));
  return fileKey && decode(await decrypt(streamOf(bytes), fileKey));
}
