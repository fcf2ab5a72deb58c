// A browser finds a host through a manifest that has the host's name. The extension asks for
// KeePassXC's name, so tuck, KeePassXC and any other such host compete for one file.

import { fileError, isObject } from "../../base/mod.ts";
import { type HostSettings, launcherScript, readSettings } from "./launcher.ts";
import { type Browser, browserFolder, exists } from "./system.ts";

const HOST_NAME = "org.keepassxc.keepassxc_browser";
/** Which extensions may start the host. Chrome's store and Edge's each give it an id. */
const ALLOWED = {
  firefox: { "allowed_extensions": ["keepassxc-browser@keepassxc.org"] },
  chromium: {
    "allowed_origins": [
      "chrome-extension://oboonakemofpalcgghocfoadofidjkkk/",
      "chrome-extension://pdffhmdngciaglkoonimfcmckehcpafo/",
    ],
  },
};

/** Whose the manifest is. `program` is what it starts, if it can be read. */
export type Owner =
  | { readonly kind: "nobody" }
  | { readonly kind: "tuck"; readonly program: string }
  | { readonly kind: "other"; readonly program?: string };

/** One browser's manifest, and tuck's script for that browser. */
export class Registration {
  readonly browser: Browser;
  readonly manifest: string;
  /** Where another program's manifest waits while tuck's is in its place. */
  readonly #setAside: string;
  readonly #scriptName: string;

  constructor(browser: Browser) {
    this.browser = browser;
    this.manifest = `${browser.manifestFolder}/${HOST_NAME}.json`;
    this.#setAside = `${this.manifest}.before-tuck`;
    this.#scriptName = `tuck-for-${browser.name}`;
  }

  async owner(): Promise<Owner> {
    if (!await Deno.lstat(this.manifest).catch(() => undefined)) return { kind: "nobody" };
    const manifest: unknown = await Deno.readTextFile(this.manifest).then(JSON.parse)
      .catch(() => undefined);
    if (!isObject(manifest) || typeof manifest.path !== "string") return { kind: "other" };
    // Only the name is compared, since another shell's XDG_STATE_HOME gives another folder.
    const isOurs = manifest.path.endsWith(`/${this.#scriptName}`);
    return { kind: isOurs ? "tuck" : "other", program: manifest.path };
  }

  /** What tuck was registered with, even if another program has replaced the manifest since. */
  async settings(): Promise<HostSettings | undefined> {
    return await readSettings(this.#scriptOf(await this.owner()));
  }

  /** Makes tuck the host. Another program's manifest is set aside, so the caller asks first. */
  async install(settings: HostSettings): Promise<void> {
    const { name, family, manifestFolder } = this.browser;
    const script = `${browserFolder()}/${this.#scriptName}`;
    const manifest = {
      name: HOST_NAME,
      description: "tuck, a password manager",
      path: script,
      type: "stdio",
      ...ALLOWED[family],
    };
    try {
      await Deno.mkdir(browserFolder(), { recursive: true, mode: 0o700 });
      await Deno.mkdir(manifestFolder, { recursive: true, mode: 0o700 });
      await replace(script, launcherScript(name, settings), 0o700);
      if ((await this.owner()).kind === "other") await Deno.rename(this.manifest, this.#setAside);
      await replace(this.manifest, `${JSON.stringify(manifest, null, 2)}\n`, 0o600);
    } catch (error) {
      throw fileError(`cannot write ${this.manifest} or ${script}`, error);
    }
  }

  /** Removes tuck's files, and puts back a manifest that was set aside. Says what it did. */
  async uninstall(): Promise<"nothing" | "removed" | "restored"> {
    const owner = await this.owner();
    const script = this.#scriptOf(owner);
    const hasScript = await readSettings(script) !== undefined;
    const restores = owner.kind !== "other" && exists(this.#setAside);
    try {
      if (owner.kind === "tuck") await Deno.remove(this.manifest);
      if (restores) await Deno.rename(this.#setAside, this.manifest);
      if (hasScript) await Deno.remove(script);
    } catch (error) {
      throw fileError(`cannot remove ${this.manifest} or ${script}`, error);
    }
    if (restores) return "restored";
    return hasScript || owner.kind === "tuck" ? "removed" : "nothing";
  }

  #scriptOf(owner: Owner): string {
    return owner.kind === "tuck" ? owner.program : `${browserFolder()}/${this.#scriptName}`;
  }
}

/** Writes by renaming, so that a browser never reads half a file and a link is not followed. */
async function replace(path: string, text: string, mode: number): Promise<void> {
  const draft = `${path}.${Deno.pid}.tmp`;
  try {
    await Deno.writeTextFile(draft, text, { mode });
    await Deno.rename(draft, path);
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw error;
  }
}
