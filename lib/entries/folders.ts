// A folder is no more than the start of some names, up to a "/".

import { didYouMean, NotFoundError } from "../base/mod.ts";

/** The folder that `text` names, in NFC and with its final "/". */
export function asFolder(text: string): string {
  return (text.endsWith("/") ? text : `${text}/`).normalize("NFC");
}

/** Whether any of the names is in the folder. */
export function isFolder(names: readonly string[], text: string): boolean {
  const folder = asFolder(text);
  return text !== "" && names.some((name) => name.startsWith(folder));
}

/** The names in a folder, at any depth. It throws if there is none. */
export function namesIn(names: readonly string[], text: string): string[] {
  const folder = asFolder(text);
  if (isFolder(names, text)) return names.filter((name) => name.startsWith(folder));
  const folders = new Set(
    names.flatMap((name) => [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index + 1))),
  );
  throw new NotFoundError(/\s/.test(text) ? "no folder has that name" : `no folder "${folder}"`, {
    hint: didYouMean(folder, [...folders]) ?? "`tuck ls` lists the names",
  });
}

/** A name without its folders. */
export function leafOf(name: string): string {
  return name.slice(name.lastIndexOf("/", name.length - 2) + 1);
}
