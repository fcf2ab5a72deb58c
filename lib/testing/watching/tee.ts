import { EventFeed } from "./events.ts";
import { toBytes, toText, unfinishedFrom } from "./lossless.ts";
import type { Secrets } from "../secrets.ts";

/** Copies output byte for byte, apart from its secrets. */
export class Tee {
  readonly #feed: EventFeed;
  readonly #secrets: Secrets;
  #held: Uint8Array = new Uint8Array();

  constructor(write: (bytes: Uint8Array) => void, secrets: Secrets) {
    this.#secrets = secrets;
    this.#feed = new EventFeed([(event) => "text" in event && write(toBytes(event.text))], secrets);
  }

  copy(chunk: Uint8Array): void {
    const bytes = this.#held.length > 0 ? new Uint8Array([...this.#held, ...chunk]) : chunk;
    // Half a character could belong to a secret.
    const whole = this.#secrets.isEmpty ? bytes.length : unfinishedFrom(bytes);
    this.#held = Uint8Array.from(bytes.subarray(whole));
    this.#feed.emit({ type: "receive", text: toText(bytes.subarray(0, whole)) });
  }

  /** Writes what is held, since no more output will come. */
  flush(): void {
    this.#feed.emit({ type: "receive", text: toText(this.#held) });
    this.#held = new Uint8Array();
    this.#feed.flush();
  }

  /** Throws if a write failed. */
  close(): void {
    this.#feed.close();
  }
}
