// The two state machines of c2sp.org/age-plugin, for one key.

import { type Stanza, UnusableKeyError } from "../age_file.ts";
import type { KeyDialog } from "../key.ts";
import { PluginProcess } from "./process.ts";
import { decodeBase64, formatStanza } from "./stanzas.ts";

const FILE_KEY_BYTES = 16;
/** Ends a plugin that never stops talking. */
const MAX_COMMANDS = 200;
const [OK, FAIL] = [formatStanza(["ok"]), formatStanza(["fail"])];

/** Wraps and unwraps file keys with one recipient or identity of a plugin. */
export class PluginClient {
  readonly #program: string;
  readonly #addKey: string;
  readonly #dialog?: KeyDialog;
  /**
   * The answers, such as a PIN, that worked in an earlier run, by question. They are not asked
   * again.
   */
  #acceptedSecrets = new Map<string, string>();

  constructor(name: string, key: string, dialog?: KeyDialog) {
    this.#program = `age-plugin-${name}`;
    this.#addKey = formatStanza([key.startsWith("age1") ? "add-recipient" : "add-identity", key]);
    this.#dialog = dialog;
  }

  /** The stanzas for a file key, and the labels that its other recipients must have too. */
  async wrap(fileKey: Uint8Array): Promise<{ stanzas: Stanza[]; labels: string[] }> {
    const request = formatStanza(["wrap-file-key"], fileKey) + formatStanza(["extension-labels"]);
    const results = await this.#run("recipient-v1", request, ["recipient-stanza", "labels"]);
    const [stanzas, labels] = ["recipient-stanza", "labels"]
      .map((command) => results.filter(({ args }) => args[0] === command));
    // A scrypt stanza beside any other would make a file that no age opens.
    const isValid = ({ args: [, fileIndex, type] }: Stanza): boolean =>
      fileIndex === "0" && type !== undefined && type !== "scrypt";
    if (stanzas.length === 0 || labels.length > 1 || !stanzas.every(isValid)) {
      throw this.#protocolError();
    }
    return {
      stanzas: stanzas.map(({ args, body }) => ({ args: args.slice(2), body })),
      labels: labels[0]?.args.slice(1) ?? [],
    };
  }

  /** The file key, or null if no stanza is for this identity. */
  async unwrap(stanzas: readonly Stanza[]): Promise<Uint8Array | null> {
    const request = stanzas
      .map(({ args, body }) => formatStanza(["recipient-stanza", "0", ...args], body)).join("");
    const [result, ...more] = await this.#run("identity-v1", request, ["file-key"]);
    if (result === undefined) return null;
    const isValid = result.args.join(" ") === "file-key 0" && result.body.length === FILE_KEY_BYTES;
    if (isValid && more.length === 0) return result.body;
    throw this.#protocolError();
  }

  /** Runs the plugin once, answers its questions, and returns its `wanted` commands. */
  async #run(stateMachine: string, request: string, wanted: readonly string[]): Promise<Stanza[]> {
    const results: Stanza[] = [];
    const secrets = new Map<string, string>();
    await using plugin = new PluginProcess(this.#program, stateMachine, this.#dialog);
    plugin.send(this.#addKey + request + formatStanza(["done"]));
    try {
      for (let count = 0; count < MAX_COMMANDS; count++) {
        const stanza = await plugin.receive();
        const [command] = stanza.args;
        if (command === "done") {
          if (results.length > 0) {
            secrets.forEach((text, asked) => this.#acceptedSecrets.set(asked, text));
          }
          return results;
        }
        if (wanted.includes(command)) results.push(stanza);
        plugin.send(wanted.includes(command) ? OK : await this.#answer(stanza, secrets));
        if (command === "error") {
          throw new UnusableKeyError(`${this.#program}: ${oneLine(stanza.body)}`);
        }
      }
      throw this.#protocolError();
    } catch (error) {
      // Hardware counts wrong PINs, so one that may be wrong is never sent again unasked.
      this.#acceptedSecrets.clear();
      if (error instanceof SyntaxError) throw this.#protocolError();
      if (!(error instanceof UnusableKeyError)) throw error;
      throw new UnusableKeyError(withoutSecrets(error.message, secrets), { hint: error.hint });
    }
  }

  /** The reply to one command. Each secret that the person gives is added to `secrets`. */
  async #answer({ args, body }: Stanza, secrets: Map<string, string>): Promise<string> {
    const [command, ...choices] = args;
    const dialog = this.#dialog;
    const text = withoutSecrets(oneLine(body), secrets);
    const prompt = `${this.#program}: ${text.replace(/:$/, "")}`.replace(/[^?.]$/, "$&:") + " ";
    switch (command) {
      case "error":
        return OK;
      case "msg":
        dialog?.note(`${this.#program}: ${text}`);
        return dialog ? OK : FAIL;
      case "request-public":
        return dialog ? formatStanza(["ok"], await dialog.text(prompt)) : FAIL;
      case "request-secret": {
        if (!dialog) return FAIL;
        // The same question twice in one run means that the answer was wrong.
        const known = secrets.has(text) ? undefined : this.#acceptedSecrets.get(text);
        const secret = known ?? (await dialog.secret(prompt))[0];
        secrets.set(text, secret);
        return formatStanza(["ok"], secret);
      }
      case "confirm":
        return await this.#confirm(prompt, choices);
      default:
        return formatStanza(["unsupported"]);
    }
  }

  /** `choices` are the plugin's words for yes and, if refusing is a valid answer, for no. */
  async #confirm(prompt: string, choices: readonly string[]): Promise<string> {
    if (choices.length < 1 || choices.length > 2) throw this.#protocolError();
    const [yes, no] = choices.map((choice) => oneLine(decodeBase64(choice)));
    if (!this.#dialog) return FAIL;
    const agreed = await this.#dialog.confirm(`${prompt}(y: ${yes}${no ? `, n: ${no}` : ""}) `);
    if (agreed) return formatStanza(["ok", "yes"]);
    return no ? formatStanza(["ok", "no"]) : FAIL;
  }

  #protocolError(): UnusableKeyError {
    return new UnusableKeyError(`${this.#program} does not follow age's plugin protocol`, {
      hint: "check that PATH leads to the right program, and that `age` can use the key",
    });
  }
}

/** A plugin's message as one line, without the control characters that a terminal would obey. */
function oneLine(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ").trim();
}

/** Masks the identity and the PIN, which a plugin's error message may quote. */
function withoutSecrets(text: string, secrets: ReadonlyMap<string, string>): string {
  text = text.replace(/(AGE-PLUGIN-\S+-1)[0-9A-Z]+/g, "$1…");
  for (const secret of secrets.values()) if (secret.length > 3) text = text.replaceAll(secret, "…");
  return text;
}
