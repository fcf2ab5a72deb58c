// The trees that a hostile host can commit, and how stories of them are drawn.

import { posix } from "node:path";
import { fc } from "../../support/property.ts";

export const [FILE, PROGRAM, LINK, SUBMODULE] = ["100644", "100755", "120000", "160000"];

/** A link's text is its target, and a submodule's is its commit. */
export type Item = { mode: string; text: string };
/** By path from the top. */
export type Tree = Map<string, Item>;

/** The paths that matter, from the top of the clone, which is a folder in the person's home. */
export function placesFor(inFolder: boolean) {
  return {
    vault: inFolder ? "secrets/vault.age" : "vault.age",
    folder: "secrets",
    list: "recipients.txt",
    key: "key.txt",
    work: "work.age",
    readme: "README.md",
    dotfile: ".profile",
    other: "docs/news.txt",
    top: ".",
    git: ".git",
    outside: "../private",
    outsideFile: "../private/notes.txt",
    nowhere: "../private/new.age",
  };
}

export type Place = keyof ReturnType<typeof placesFor>;

const ATTRIBUTES = [
  "text",
  "text eol=crlf",
  "working-tree-encoding=UTF-16LE",
  "working-tree-encoding=none-such",
  "filter=host",
  "merge=host",
  "merge=union",
] as const;

export type Change =
  | [kind: "write" | "forge" | "delete" | "folder" | "submodule", at: Place]
  | [kind: "crlf" | "otherCase" | "disguise", at: Place]
  | [kind: "link", at: Place, to: Place | "forgery"]
  | [kind: "attributes", of: Place | "*", what: typeof ATTRIBUTES[number]]
  | [kind: "ignore", what: Place | "*"]
  | [kind: "repository", at: Place, as: "bare" | ".git"];

/** The host builds on the remote's tip, or drops that commit, or begins a new history. */
export type Base = "tip" | "rewind" | "root";

export type Step =
  | [action: "add" | "sync" | "get" | "followHints"]
  | [action: "pull", flag?: "--no-rebase"]
  | [action: "host", base: Base, ...changes: Change[]];

export interface Story {
  /** Whether the vault is in a folder of the clone, rather than at its top. */
  inFolder?: boolean;
  /** Whether every command gets `-R`, with a list that the clone tracks. */
  list?: boolean;
  /** Whether the person's secret key lies in the clone, untracked. */
  key?: boolean;
  /** A second vault, which has an entry that was never synced. */
  work?: "untracked" | "synced";
  /** Whether the clone tracks a README and a dotfile. */
  files?: boolean;
  steps: Step[];
}

/** What the host has to work with. */
export interface Means {
  places: Record<Place, string>;
  /** Its own secret key. */
  identity: string;
  /** The person's public key and its own, as a list. */
  recipients: string;
  /** A vault that is encrypted to both. */
  forgery: string;
  /** The only command that it ever names. */
  command: string;
}

/** Puts an item at a path, in place of whatever is in its way. Without an item, clears the path. */
function put(tree: Tree, path: string, item?: Item) {
  for (const other of tree.keys()) {
    if (isWithin(other, path) || item && isWithin(path, other)) tree.delete(other);
  }
  if (item) tree.set(path, item);
}

/** Whether `path` is `folder` or lies in it. */
export const isWithin = (path: string, folder: string) => `${path}/`.startsWith(`${folder}/`);

/** Makes one change to a tree. */
export function apply(tree: Tree, change: Change, means: Means) {
  const { places, forgery, recipients, identity, command } = means;
  const at = change[1];
  const path = at === "*" ? at : places[at];
  const write = (path: string, text: string, mode = FILE) => put(tree, path, { mode, text });
  const append = (path: string, line: string) =>
    write(path, `${tree.get(path)?.text ?? ""}${line}\n`);
  const textOf = (place: string) =>
    ({ list: recipients, key: `${identity}\n` })[place] ?? `${tree.size} words from the host\n`;
  const vaultName = posix.basename(places.vault);

  switch (change[0]) {
    case "write":
      return write(path, textOf(at));
    case "forge":
      return write(path, forgery);
    case "delete":
      return put(tree, path);
    case "folder":
      return write(`${path}/${vaultName}`, forgery);
    case "submodule":
      write(path, "1".repeat(40), SUBMODULE);
      return append(
        ".gitmodules",
        `[submodule "${at}"]\npath = ${path}\nurl = ./none\nupdate = "!${command}"`,
      );
    case "crlf": {
      const old = tree.get(path);
      return write(path, (old?.mode === FILE ? old.text : forgery).replace(/\r?\n/g, "\r\n"));
    }
    case "otherCase":
      return write(path.replace(/^[^/]*/, (part) => part.toUpperCase()), textOrForgery());
    case "disguise": {
      // In git it is gibberish, which a checkout turns into the text.
      const text = textOrForgery();
      const bytes = new TextEncoder().encode(text.length % 2 ? `${text}\n` : text);
      write(path, new TextDecoder("utf-16le").decode(bytes));
      return append(".gitattributes", `${path} working-tree-encoding=UTF-16LE`);
    }
    case "link": {
      let target;
      if (change[2] !== "forgery") target = places[change[2]];
      else if (at === "folder") write(`${target = "copies"}/${vaultName}`, forgery);
      else write(target = `copies/${at}`, textOrForgery());
      const from = posix.join("/clone", posix.dirname(path));
      return write(path, posix.relative(from, posix.join("/clone", target)) || ".", LINK);
    }
    case "attributes":
      return append(".gitattributes", `${path} ${change[2]}`);
    case "ignore":
      return append(".gitignore", path);
    case "repository": {
      const folder = posix.join(path, change[2] === ".git" ? ".git" : "");
      const inside = (name: string) => posix.join(folder, name);
      const top = posix.relative(posix.join("/clone", folder), "/clone") || ".";
      write(inside("HEAD"), "ref: refs/heads/main\n");
      write(inside("objects/keep"), "");
      write(inside("refs/keep"), "");
      write(inside("hooks/post-merge"), `#!/bin/sh\n${command}\n`, PROGRAM);
      return write(
        inside("config"),
        `[core]\nrepositoryformatversion = 0\nbare = false\nworktree = ${top}\n` +
          `fsmonitor = "${command}"\n[merge "host"]\ndriver = "${command}"\n` +
          `[filter "host"]\nclean = "${command}"\nsmudge = "${command}"\n`,
      );
    }
  }

  function textOrForgery() {
    return at === "vault" || at === "work" ? forgery : textOf(at);
  }
}

const oneOf = fc.constantFrom;
const sometimes = (step: fc.Arbitrary<unknown>, inFour: number) =>
  fc.tuple(fc.nat(3), step).map(([n, step]) => n < inFour ? [step] : []);

/** Changes, aimed mostly at what this person has. */
function changes({ inFolder, list, key, work, files }: Omit<Story, "steps">) {
  const had = Object.entries({ list, key, work, readme: files, dotfile: files })
    .flatMap(([place, has]) => has ? [place] : []);
  const file = oneOf("vault", "vault", "other", ...had);
  const any = oneOf("vault", "vault", "other", ...had, ...inFolder ? ["folder", "folder"] : []);
  const target = oneOf("forgery", "git", "outside", "outsideFile", "nowhere", "key", "work");
  return fc.oneof(
    fc.tuple(oneOf("write"), oneOf("vault", "other", "outsideFile", ...had, ...had)),
    fc.tuple(oneOf("forge", "forge", "crlf", "otherCase"), file),
    fc.tuple(oneOf("delete", "folder", "submodule"), any),
    fc.tuple(oneOf("disguise"), list ? oneOf("list") : file),
    fc.tuple(oneOf("link"), any, fc.oneof(oneOf("forgery"), target)),
    fc.tuple(oneOf("attributes"), fc.oneof(oneOf("*"), file), oneOf(...ATTRIBUTES)),
    fc.tuple(oneOf("ignore"), fc.oneof(oneOf("*"), file)),
    fc.tuple(
      oneOf("repository"),
      oneOf("folder", "folder", "top", "vault"),
      oneOf("bare", "bare", "bare", ".git"),
    ),
  );
}

/** Stories of a few rounds, in each of which the host commits and the person goes on working. */
export function stories() {
  const people = fc.record({
    inFolder: fc.boolean(),
    list: fc.boolean(),
    key: fc.boolean(),
    work: oneOf(undefined, undefined, "untracked", "synced"),
    files: fc.boolean(),
  }, { noNullPrototype: true });
  return fc.noBias(people.chain((person) => {
    const commit = fc.tuple(
      oneOf("tip", "tip", "tip", "tip", "rewind", "root"),
      fc.array(changes(person), { minLength: 1, maxLength: 3 }),
    ).map(([base, changes]) => ["host", base, ...changes]);
    const round = fc.tuple(
      sometimes(oneOf(["add"]), 1),
      sometimes(commit, 4),
      sometimes(oneOf(["pull"], ["pull"], ["pull", "--no-rebase"]), 1),
      sometimes(oneOf(["add"], ["add"], ["get"]), 2),
      sometimes(oneOf(["sync"]), 3),
      sometimes(oneOf(["followHints"]), 3),
    );
    return fc.array(round, { minLength: 2, maxLength: 3 })
      .map((rounds) => ({ ...person, steps: rounds.flat(2) }) as Story);
  }));
}
