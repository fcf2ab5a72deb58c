import { dirname, resolve } from "node:path";
import { variable } from "../base/mod.ts";
import type { Clone } from "../vault/mod.ts";

/** How a clone is set up: git's settings, by their names as `git config --list` spells them. */
export class Settings {
  /** The files that the settings come from, and each that a word in one of them could name. */
  readonly files: Set<string> = new Set();
  readonly #values = new Map<string, string[]>();

  static async of({ git, top }: Clone): Promise<Settings> {
    const settings = new Settings();
    const listing = await git.ask("config", "--list", "--show-origin", "-z") ?? "";
    // A name without a value is a setting that is switched on.
    for (
      const [, origin, name, value = "true"] of listing.matchAll(
        /([^\0]*)\0([^\n\0]*)(?:\n([^\0]*))?\0/g,
      )
    ) {
      const file = resolve(top, origin.replace(/^file:/, ""));
      settings.files.add(file);
      // An include is looked for beside its file, and a program from the top of the clone.
      for (const word of [value, ...value.split(/[\s"'!=;&|]+/)]) {
        const path = word.replace(/^(~|\$HOME)(?=\/)/, () => variable("HOME") ?? "");
        for (const folder of [top, dirname(file)]) settings.files.add(resolve(folder, path));
      }
      settings.#values.getOrInsert(name, []).push(value);
    }
    return settings;
  }

  /** The value that counts, which is the last. */
  get(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  all(name: string): readonly string[] {
    return this.#values.get(name) ?? [];
  }

  /** The middle part of each name `section.*.key`, such as the names of the remotes. */
  subsections(section: string, key: string): string[] {
    const pattern = new RegExp(`^${section}\\.(.+)\\.${key}$`);
    return [...new Set([...this.#values.keys()].flatMap((name) => pattern.exec(name)?.[1] ?? []))];
  }
}
