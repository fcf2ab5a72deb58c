import { isObject, type JsonObject } from "../../../base/mod.ts";
import type { Archive } from "../../containers/zip.ts";
import type { Attachment } from "../../draft.ts";
import { fieldText } from "../json_shape.ts";

const PATH = /attachments\/(?<folder>[^/]+)\/(?<name>.+)$/s;

/**
 * The attachments in Bitwarden's zip, which has one folder for each item that has any. Earlier
 * exports name the folder after the item's id, and later ones after the item's name.
 */
export class AttachmentFolders {
  readonly #archive?: Archive;
  /** The files in each folder that has not been taken yet. */
  readonly #folders = new Map<string, { path: string; name: string }[]>();

  constructor(archive: Archive | undefined) {
    this.#archive = archive;
    for (const path of archive?.unread() ?? []) {
      const { folder, name } = PATH.exec(path)?.groups ?? {};
      if (folder === undefined) continue;
      if (!this.#folders.has(folder)) this.#folders.set(folder, []);
      this.#folders.get(folder)!.push({ path, name });
    }
  }

  /** The folders that have not been taken yet. */
  remaining(): string[] {
    return [...this.#folders.keys()];
  }

  /** Reads the files in a folder. Each folder can be taken only once. */
  take(folder = ""): Attachment[] {
    const files = this.#folders.get(folder) ?? [];
    this.#folders.delete(folder);
    return files.map(({ path, name }) => ({ name, base64: this.#archive!.read(path)!.toBase64() }));
  }

  /**
   * The folder of each item, or undefined where that is not certain. Items that share a name get
   * the folders `NAME`, `NAME_1` and so on, but only items with attachments are counted, so the
   * number does not say which item a folder belongs to.
   */
  foldersOf(items: Iterable<unknown>): (string | undefined)[] {
    if (this.#folders.size === 0) return [];
    const itemCounts = new Map<string, number>();
    const candidates = Array.from(items, (item) => {
      const { id, name } = isObject(item) ? item : {} as JsonObject;
      const byName = fieldText(name).replace(/[/\\><:"|?*_]+/g, "_");
      itemCounts.set(byName, (itemCounts.get(byName) ?? 0) + 1);
      return { byId: fieldText(id), byName };
    });
    const isShared = (name: string): boolean => (itemCounts.get(name) ?? 0) > 1;
    return candidates.map(({ byId, byName }) => {
      if (this.#folders.has(byId)) return byId;
      return isShared(byName) || isShared(byName.replace(/_\d+$/, "")) ? undefined : byName;
    });
  }
}
