// Debian's Firefox with Debian's extension, on a display and in a home folder of their own. It is
// driven over WebDriver BiDi, of which the tests need little. A library for that would add
// some eighty packages to deno.lock, all of which `deno task` fetches in every clone.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { run, type Sandbox } from "../support/cli.ts";
import { eventually } from "../support/displays.ts";
import { missing } from "../support/programs.ts";
import type { Message } from "./extension.ts";

/** Where .ci/run unpacks Debian's package. Installed, it would load into every browser. */
const CACHE = Deno.env.get("XDG_CACHE_HOME") || `${Deno.env.get("HOME")}/.cache`;
const EXTENSION = `${CACHE}/tuck-tests/keepassxc-browser`;
/** Firefox would choose one at random, and the popup's address needs it. */
const EXTENSION_UUID = "0c0ffee0-0000-4000-8000-000000000000";

export const lacksBrowser = !existsSync(EXTENSION) ||
  missing("firefox-esr", "Xvfb", "xdotool", "pinentry-gtk-2");

/** With these, Firefox looks up no name but localhost, and sends nothing of its own accord. */
const OFFLINE = {
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disablePrefetch": true,
  "dom.push.connection.enabled": false,
  "extensions.update.enabled": false,
  "app.normandy.enabled": false,
  "browser.region.network.url": "",
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
};

/** A running Firefox, and what a person does in it and in tuck's dialogs. */
export class Firefox implements AsyncDisposable {
  readonly #replies = new Map<number, (reply: Message) => void>();

  private constructor(
    readonly process: Deno.ChildProcess,
    readonly socket: WebSocket,
    readonly DISPLAY: string,
  ) {
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      this.#replies.get(reply.id)?.(reply);
    };
  }

  /** Starts it without any variable of tuck's, as a desktop does. */
  static async start(box: Sandbox, DISPLAY: string) {
    const uuids = JSON.stringify({ "keepassxc-browser@keepassxc.org": EXTENSION_UUID });
    const preferences = Object.entries({ ...OFFLINE, "extensions.webextensions.uuids": uuids })
      .map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
    box.file("profile/user.js", preferences.join(""));
    const process = new Deno.Command("firefox-esr", {
      args: [
        ...["--profile", box.path("profile"), "--no-remote", "--width=900", "--height=600"],
        ...["--remote-debugging-port=0", "--remote-allow-system-access"],
      ],
      clearEnv: true,
      env: {
        HOME: box.folder,
        TMPDIR: box.folder,
        XDG_RUNTIME_DIR: box.env.XDG_RUNTIME_DIR,
        PATH: box.env.PATH,
        DISPLAY,
        // Firefox then refuses to connect to anything but loopback.
        MOZ_DISABLE_NONLOCAL_CONNECTIONS: "1",
      },
      stdin: "null",
      stdout: "null",
      stderr: "null",
    }).spawn();
    try {
      const firefox = new Firefox(process, await connect(box.path("profile")), DISPLAY);
      await firefox.send("session.new", { capabilities: {} });
      const extensionData = { type: "path", path: EXTENSION };
      await firefox.send("webExtension.install", { extensionData });
      return firefox;
    } catch (error) {
      process.kill();
      await process.status;
      throw error;
    }
  }

  async send(method: string, params: Message): Promise<Message> {
    const id = this.#replies.size;
    const reply = await new Promise<Message>((resolve) => {
      this.#replies.set(id, resolve);
      this.socket.send(JSON.stringify({ id, method, params }));
    });
    assert.equal(reply.type, "success", reply.message);
    return reply.result;
  }

  /** Opens a page in a new tab. */
  async open(url: string) {
    const { context } = await this.send("browsingContext.create", { type: "tab" });
    const loading = this.send("browsingContext.navigate", { context, url, wait: "complete" });
    // Firefox never reports that a page of an extension has loaded.
    if (url.startsWith("moz-extension:")) loading.catch(() => {});
    else await loading;
    return new Tab(this, context);
  }

  /** Opens the extension's popup in a tab, and waits until it shows an element. */
  async popupWith(element: string) {
    const popup = await this.open(`moz-extension://${EXTENSION_UUID}/popups/popup.html`);
    // The popup asks for the host's state only once, and that may have been too early. On a busy
    // machine the extension can also give up on a host that is still starting; a person then clicks
    // Reload, and so does every tenth look.
    const isShown = `{
      const shows = (selector) => document.querySelector(selector).checkVisibility();
      const isLoaded = document.readyState === "complete" && !shows("#initial-state");
      if (isLoaded && !shows("${element}") && !window.isLeaving) {
        window.isLeaving = true;
        const looks = sessionStorage.looks = Number(sessionStorage.looks ?? 0) + 1;
        const gaveUp = shows("#error-encountered") && looks % 10 === 0;
        Promise.resolve(gaveUp && browser.runtime.sendMessage({ action: "reconnect" }))
          .finally(() => location.reload());
      }
      isLoaded && shows("${element}");
    }`;
    await eventually(`the popup has ${element}`, () => popup.evaluate(isShown).catch(() => false))
      .catch(async (cause) => {
        throw new Error(`the popup says: ${await popup.evaluate("document.body.innerText")}`, {
          cause,
        });
      });
    return popup;
  }

  async clickInPopup(button: string) {
    await (await this.popupWith(button)).evaluate(`document.querySelector("${button}").click()`);
  }

  /** Clicks Connect, goes from No to Yes, and types the passphrase. */
  async pair(passphrase: string) {
    await this.clickInPopup("#connect-button");
    await this.answerDialog("\t");
    await this.answerDialog(passphrase);
    await this.popupWith("#lock-database-button");
  }

  /** Waits for tuck's dialog, types `text` and Enter, and waits until it has gone. */
  async answerDialog(text: string) {
    // By its process, since the next window may get the same id.
    const find = ["search", "--onlyvisible", "--name", "^tuck$"];
    const shown = () => this.xdotool(...find, "getwindowpid");
    let process = "";
    await eventually("a dialog shows", async () => (process = await shown()) !== "");
    await this.xdotool(...find, "windowfocus", "--sync");
    await this.xdotool("type", `${text}\r`);
    await eventually("the dialog has gone", async () => await shown() !== process);
  }

  async xdotool(...args: string[]) {
    return (await run(["xdotool", ...args], { env: { DISPLAY: this.DISPLAY } })).stdout.trim();
  }

  async [Symbol.asyncDispose]() {
    const closed = new Promise((resolve) => this.socket.onclose = resolve);
    await this.send("browser.close", {});
    await Promise.all([this.process.status, closed]);
  }
}

/** A page in the browser. */
export class Tab {
  constructor(readonly firefox: Firefox, readonly context: string) {}

  /** The value of a script, if that is a primitive. */
  async evaluate(expression: string) {
    return (await this.#evaluate(expression))?.value;
  }

  /** What a field holds. */
  value(field: string): Promise<string> {
    return this.evaluate(`document.querySelector("${field}").value`);
  }

  /**
   * Clicks with the mouse on the element that has this id, class or text, once there is one. The
   * extension's own are in closed shadow roots, which only the driver can see into.
   */
  async click(name: string) {
    const serializationOptions = { maxDomDepth: 99, includeShadowTree: "all" };
    const find = ({ sharedId, value }: Message): string | undefined => {
      const { attributes = {}, children = [], shadowRoot } = value;
      const names = [attributes.id, ...attributes.class?.split(" ") ?? []];
      if ([...names, children[0]?.value.nodeValue].includes(name)) return sharedId;
      return [...children, ...shadowRoot ? [shadowRoot] : []].map(find).find(Boolean);
    };
    await eventually(`${name} can be clicked`, async () => {
      const body = await this.#evaluate("document.body", serializationOptions).catch(() => {});
      const sharedId = body?.sharedId && find(body);
      return sharedId && await this.#perform("pointer", [
        { type: "pointerMove", x: 0, y: 0, origin: { type: "element", element: { sharedId } } },
        { type: "pointerDown", button: 0 },
        { type: "pointerUp", button: 0 },
      ]).then(() => true, () => false);
    });
  }

  /** Clicks one of the extension's icons until it fills a field, and gives the field's value. */
  async fill(icon: string, field: string) {
    // The icon is drawn before the extension has its logins.
    await eventually(`${field} is filled`, async () => {
      await this.click(icon);
      return Boolean(await this.value(field));
    });
    return await this.value(field);
  }

  async type(field: string, text: string) {
    await this.evaluate(`document.querySelector("${field}").select()`);
    const keys = [...text].map((value) => [{ type: "keyDown", value }, { type: "keyUp", value }]);
    await this.#perform("key", keys.flat());
  }

  /** The page as a PNG. */
  async screenshot(clip?: Message) {
    const params = { context: this.context, clip };
    return Uint8Array.fromBase64(
      (await this.firefox.send("browsingContext.captureScreenshot", params)).data,
    );
  }

  async #evaluate(expression: string, serializationOptions?: Message) {
    const target = { context: this.context };
    const params = { expression, target, awaitPromise: false, serializationOptions };
    return (await this.firefox.send("script.evaluate", params)).result;
  }

  async #perform(type: string, actions: Message[]) {
    const params = { context: this.context, actions: [{ type, id: type, actions }] };
    await this.firefox.send("input.performActions", params);
  }
}

/** Connects to the port that Firefox has chosen, and notes in its profile. */
async function connect(profile: string) {
  let port: number | undefined;
  await eventually("Firefox listens", async () => {
    const noted = await Deno.readTextFile(`${profile}/WebDriverBiDiServer.json`).catch(() => "");
    return Boolean(port = noted.endsWith("}") ? JSON.parse(noted).ws_port : undefined);
  });
  const socket = new WebSocket(`ws://127.0.0.1:${port}/session`);
  await new Promise((onopen, onerror) => Object.assign(socket, { onopen, onerror }));
  return socket;
}
