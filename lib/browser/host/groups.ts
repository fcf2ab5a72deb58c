// The extension calls a folder a group, and can ask which one a new login goes into. It only hands
// a group's `uuid` back, so that is simply the folder's path, behind a "/".

import { checkName } from "../../entries/mod.ts";

/** A folder, with those in it. */
export interface Group {
  readonly name: string;
  readonly uuid: string;
  readonly children: Group[];
}

/** The folders of these names, as one tree. */
export function groupTree(names: readonly string[]): Group {
  const root: Group = { name: "tuck", uuid: "/", children: [] };
  const groups = new Map<string, Group>();
  for (const name of names.toSorted()) {
    let parent = root;
    for (const part of name.split("/").slice(0, -1).filter((part) => part !== "")) {
      const uuid = `${parent.uuid}${part}/`;
      if (!groups.has(uuid)) {
        groups.set(uuid, { name: part, uuid, children: [] });
        parent.children.push(groups.get(uuid)!);
      }
      parent = groups.get(uuid)!;
    }
  }
  return root;
}

/** The start of the names in a group, such as `web/My-Shops/` for `/web/My Shops`. */
export function folderOf(path: string): string {
  const parts = path.split("/").map((part) => part.trim().replace(/\s+/g, "-"))
    .filter((part) => part !== "");
  return parts.length === 0 ? "" : checkName(`${parts.join("/")}/`);
}
