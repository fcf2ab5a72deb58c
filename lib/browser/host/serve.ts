// The host's loop. Some requests time out after 500 ms, so none waits for another: a dialog or a
// key derivation holds up only the request that needs it.

import { writeAll } from "../../base/mod.ts";
import {
  Channel,
  encodeFrame,
  type Envelope,
  errorReply,
  parseEnvelope,
  readFrames,
  Refusal,
  requireKey,
} from "../protocol/mod.ts";
import { exists } from "../setup/mod.ts";
import { ACTIONS } from "./actions.ts";
import type { HostOptions } from "./options.ts";
import { Session } from "./session.ts";

/** How soon the extension learns of `tuck lock`. A request checks for itself. */
const WATCH_MS = 500;

/** An extension that has exchanged keys. */
interface Connection {
  readonly channel: Channel;
  readonly session: Session;
}

/**
 * Answers the extension until the browser ends the input.
 *
 * @throws {TuckError} after a message that is too large or cut off.
 */
export async function serve(
  input: ReadableStream<Uint8Array>,
  output: Pick<Deno.FsFile, "write">,
  options: HostOptions,
): Promise<void> {
  await using host = new Host(output, options);
  const reader = input.getReader();
  const timer = setInterval(() => {
    // An upgrade has deleted the files that this process loads on demand. The extension starts
    // the new tuck at the next click.
    if (import.meta.filename && !Deno.build.standalone && !exists(import.meta.filename)) {
      reader.cancel().catch(() => {});
    } else host.watch();
  }, WATCH_MS);
  try {
    for await (const frame of readFrames(chunksOf(reader))) host.receive(frame);
  } finally {
    clearInterval(timer);
  }
}

async function* chunksOf(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

class Host implements AsyncDisposable {
  readonly #output: Pick<Deno.FsFile, "write">;
  readonly #options: HostOptions;
  readonly #answering = new Set<Promise<void>>();
  #connection?: Connection;
  #writing: Promise<void> = Promise.resolve();

  constructor(output: Pick<Deno.FsFile, "write">, options: HostOptions) {
    this.#output = output;
    this.#options = options;
  }

  /** Starts to answer a request. */
  receive(frame: Uint8Array): void {
    const answering = this.#answer(frame).finally(() => this.#answering.delete(answering));
    this.#answering.add(answering);
  }

  /** Notices what has changed between requests. */
  watch(): void {
    // If the check itself fails, the next request makes it again and reports why.
    this.#connection?.session.watch().catch(() => {});
  }

  /** Closes any dialog, but lets a save that is under way finish. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#connection?.session.close();
    await Promise.all(this.#answering);
    await this.#writing;
  }

  async #answer(frame: Uint8Array): Promise<void> {
    let envelope: Envelope | undefined;
    try {
      envelope = parseEnvelope(frame);
      const isGreeting = envelope.action === "change-public-keys";
      this.#send(await (isGreeting ? this.#connect(envelope) : this.#run(envelope)));
    } catch (error) {
      this.#send(errorReply(this.#asRefusal(error), envelope));
    }
  }

  /**
   * A new key starts a new session, which has proved nothing and has no vault open. The same key
   * comes again whenever a page or the popup loads before the first reply, and changes nothing.
   */
  #connect(envelope: Envelope): Promise<object> {
    const key = requireKey(envelope, "publicKey");
    if (!this.#connection?.channel.leadsTo(key)) {
      void this.#connection?.session.close();
      const session = new Session(this.#options, (action) => this.#send({ action }));
      this.#connection = { channel: new Channel(key), session };
    }
    return this.#connection.channel.greet(envelope);
  }

  async #run(envelope: Envelope): Promise<object> {
    const action = ACTIONS.get(envelope.action);
    if (!action) throw new Refusal("unknownAction", "tuck does not support this action");
    if (!this.#connection) throw new Refusal("noPublicKey", "no keys have been exchanged");
    const { channel, session } = this.#connection;
    const fields = await channel.open(envelope);
    if (action.access === "paired") await session.requirePairing(action.keys?.(fields));
    const isClick = envelope.triggerUnlock === "true";
    return channel.seal(envelope, await action.run(session, { fields, isClick }));
  }

  #asRefusal(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    return new Refusal("denied", this.#options.explain(error).message);
  }

  #send(message: object): void {
    const frame = encodeFrame(message);
    // Frames must not interleave. A write fails once the browser has gone, which ends the input
    // too.
    this.#writing = this.#writing.then(() => writeAll(this.#output, frame)).catch(() => {});
  }
}
