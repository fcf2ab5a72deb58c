// Names drawn as a tree of folders.

import { leafOf } from "./folders.ts";

/** What a folder holds. A folder's label ends in "/"; an entry may have the same label. */
interface Folder {
  readonly folders: Map<string, Folder>;
  readonly entries: string[];
}

/** One line for each folder and entry, sorted by name. What is at the top has no branch. */
export function treeLines(names: readonly string[]): string[] {
  const top: Folder = { folders: new Map(), entries: [] };
  for (const name of names) {
    const leaf = leafOf(name);
    let folder = top;
    for (const label of name.slice(0, name.length - leaf.length).match(/[^/]*\//g) ?? []) {
      if (!folder.folders.has(label)) {
        folder.folders.set(label, { folders: new Map(), entries: [] });
      }
      folder = folder.folders.get(label)!;
    }
    folder.entries.push(leaf);
  }
  return contents(top).flatMap(([label, folder]) => [label, ...branches(folder, "")]);
}

function branches(parent: Folder | undefined, indent: string): string[] {
  if (parent === undefined) return [];
  return contents(parent).flatMap(([label, folder], index, all) => {
    const [branch, below] = index === all.length - 1 ? ["└── ", "    "] : ["├── ", "│   "];
    return [indent + branch + label, ...branches(folder, indent + below)];
  });
}

function contents({ folders, entries }: Folder): [label: string, folder?: Folder][] {
  const all: [string, Folder?][] = [...entries.map((label): [string] => [label]), ...folders];
  return all.sort(([a], [b]) => compare(a.toLowerCase(), b.toLowerCase()) || compare(a, b));
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
