// The extension's side of the protocol. It uses libsodium, so the host's box is checked against
// another implementation.

import assert from "node:assert/strict";
import sodium from "npm:libsodium-wrappers-sumo@0.8.4";
import { readFrames } from "../../lib/browser/protocol/mod.ts";
import { eventually } from "../support/displays.ts";

await sodium.ready;

// deno-lint-ignore no-explicit-any
export type Message = Record<string, any>;

export function frameOf(body: string | Uint8Array) {
  const bytes = typeof body === "string" ? new TextEncoder().encode(body) : body;
  const frame = new Uint8Array(4 + bytes.length);
  new DataView(frame.buffer).setUint32(0, bytes.length, true);
  frame.set(bytes, 4);
  return frame;
}

export const randomKey = () => sodium.randombytes_buf(32).toBase64();

/** Talks to a host, one request at a time. */
export class Extension {
  /** What the host has sent unasked. */
  readonly signals: string[] = [];
  /** The key that proves its pairing. */
  idKey = randomKey();
  #keys = sodium.crypto_box_keypair();
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #waiting: PromiseWithResolvers<Message>[] = [];
  readonly #reading: Promise<void>;
  #sharedKey?: Uint8Array;

  constructor(toHost: WritableStream<Uint8Array>, fromHost: ReadableStream<Uint8Array>) {
    this.#writer = toHost.getWriter();
    this.#reading = (async () => {
      for await (const frame of readFrames(fromHost)) {
        const message = JSON.parse(new TextDecoder().decode(frame));
        const isSignal = Object.keys(message).length === 1;
        if (isSignal) this.signals.push(message.action);
        else this.#waiting.pop()!.resolve(message);
      }
      for (const { reject } of this.#waiting) reject(new Error("the host has ended"));
    })();
  }

  /** Sends the body of a frame, and gives the reply as it came. */
  async exchange(body: string | Uint8Array) {
    const reply = Promise.withResolvers<Message>();
    this.#waiting.push(reply);
    await this.#writer.write(frameOf(body));
    return await reply.promise;
  }

  async greet({ newKeys = false } = {}) {
    if (newKeys) this.#keys = sodium.crypto_box_keypair();
    const nonce = sodium.randombytes_buf(24);
    const { publicKey, ...rest } = await this.exchange(JSON.stringify({
      action: "change-public-keys",
      publicKey: this.#keys.publicKey.toBase64(),
      nonce: nonce.toBase64(),
    }));
    sodium.increment(nonce);
    assert.deepEqual(rest, {
      action: "change-public-keys",
      version: "2.7.0",
      success: "true",
      nonce: nonce.toBase64(),
    });
    const hostKey = Uint8Array.fromBase64(publicKey);
    this.#sharedKey = sodium.crypto_box_beforenm(hostKey, this.#keys.privateKey);
  }

  /** An envelope around any text. */
  seal(action: string, plain: string, nonce = sodium.randombytes_buf(24)) {
    const message = sodium.crypto_box_easy_afternm(plain, nonce, this.#sharedKey!).toBase64();
    return { action, message, nonce: nonce.toBase64() };
  }

  /** Gives the decrypted reply without the fields that all have, or else the error. */
  async ask(action: string, fields: Message = {}, outside: Message = {}, nonce?: Uint8Array) {
    const request = this.seal(action, JSON.stringify({ action, ...fields }), nonce);
    const { action: answered, ...reply } = await this.exchange(
      JSON.stringify({ ...request, ...outside }),
    );
    assert.equal(answered, action);
    if (reply.errorCode) return reply as Message;
    const next = Uint8Array.fromBase64(request.nonce);
    sodium.increment(next);
    const box = Uint8Array.fromBase64(reply.message);
    const plain = sodium.crypto_box_open_easy_afternm(box, next, this.#sharedKey!, "text");
    const { version, success, nonce: inner, hash: _hash, ...result } = JSON.parse(plain);
    assert.deepEqual(
      [version, success, inner, reply.nonce],
      ["2.7.0", "true", next.toBase64(), next.toBase64()],
    );
    if (_hash) this.hash = _hash;
    return result as Message;
  }

  /** The vault's hash in the last reply that had one. */
  hash?: string;

  pair() {
    return this.ask("associate", { idKey: this.idKey }, { triggerUnlock: "true" });
  }

  /** What the extension asks when a page loads, and for a click. */
  async isOpen({ click = false } = {}) {
    const outside = click ? { triggerUnlock: "true" } : {};
    return !(await this.ask("get-databasehash", {}, outside)).errorCode;
  }

  /** Clicks to unlock, and waits for the signal that it worked. */
  async unlock() {
    this.signals.length = 0;
    if (!await this.isOpen({ click: true })) await this.isTold("database-unlocked");
    this.signals.length = 0;
  }

  logins(url: string) {
    return this.ask("get-logins", { url, keys: [{ id: "firefox", key: this.idKey }] });
  }

  /** The names of a page's logins. */
  async names(url: string): Promise<string[]> {
    const { entries = [], errorCode = 15, error } = await this.logins(url);
    assert.equal(errorCode, 15, error);
    return entries.map(({ name }: Message) => name);
  }

  isTold(signal: string) {
    return eventually(signal, () => this.signals.includes(signal));
  }

  /** Ends the host's input, and waits for the end of its output. */
  async close() {
    await this.#writer.close().catch(() => {});
    await this.#reading;
  }
}

/** Starts the program in a manifest as a browser does, with none of the shell's variables. */
export async function startHost(manifest: string, env: Record<string, string>) {
  const { path } = JSON.parse(Deno.readTextFileSync(manifest));
  const child = new Deno.Command(path, {
    args: [manifest, "keepassxc-browser@keepassxc.org"],
    clearEnv: true,
    env,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const stderr = new Response(child.stderr).text();
  const extension = new Extension(child.stdin, child.stdout);
  await extension.greet().catch(async () => assert.fail(await stderr));
  return Object.assign(extension, {
    ended: async () => ({ code: (await child.status).code, stderr: await stderr }),
    async [Symbol.asyncDispose]() {
      await extension.close();
      await Promise.all([child.status, stderr]);
    },
  });
}
