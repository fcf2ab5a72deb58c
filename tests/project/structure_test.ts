import assert from "node:assert/strict";
import { posix } from "node:path";
import manifest from "../../deno.json" with { type: "json" };
import { COMMANDS, DEFAULT_COMMAND, VERSION } from "../../lib/cli/table.ts";
import { ROOT, run } from "../support/cli.ts";

/** What each folder may import. All but `terminal` and `testing` may also import `base`. */
const MAY_IMPORT: Record<string, string[]> = {
  base: [],
  terminal: [],
  testing: ["terminal"],
  age: [],
  entries: [],
  trust: ["entries"],
  vault: ["age", "entries", "trust"],
  secrets: ["entries"],
  sync: ["entries", "trust", "vault"],
  exchange: ["age", "entries", "secrets"],
  programs: ["entries"],
  clipboard: ["terminal"],
  viewer: ["entries", "secrets", "terminal"],
  asking: ["vault", "secrets", "terminal"],
  browser: ["asking", "entries", "vault", "secrets"],
  context: ["asking", "entries", "vault", "secrets", "programs", "clipboard", "viewer", "terminal"],
  commands: [
    "browser",
    "context",
    "asking",
    "age",
    "entries",
    "vault",
    "secrets",
    "sync",
    "exchange",
    "programs",
    "terminal",
  ],
  cli: ["commands", "context", "asking", "terminal"],
};

/** A folder with more exceptions than this has no boundary. */
const MAX_DOORS = 7;

/** A folder with more files than this needs sub-folders that show its parts. */
const MAX_FILES = 22;
const MAY_HOLD_MORE = ["lib/commands"];

function filesIn(folder: string): string[] {
  return [...Deno.readDirSync(ROOT + folder)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesIn(`${folder}/${name}`) : `${folder}/${name}`
  );
}

const areaOf = (path: string) => path.split("/")[1];
const sources = filesIn("lib").map((path) => {
  const text = Deno.readTextFileSync(ROOT + path);
  const imports = [...text.matchAll(/(?:from |import\(\s*)"(\.[^"]+)"/g)]
    .map(([, target]) => posix.join(path, "..", target));
  return { area: areaOf(path), path, text, imports };
});
const byPath = new Map(sources.map((source) => [source.path, source]));

Deno.test("imports point down, and only the command line reads arguments or exits", () => {
  for (const { area, path, text, imports } of sources) {
    const isLibrary = area === "terminal" || area === "testing";
    const allowed = [area, ...MAY_IMPORT[area], ...isLibrary ? [] : ["base"]];
    for (const other of imports) assert.ok(allowed.includes(areaOf(other)), `${path}: ${other}`);
    assert.doesNotMatch(text, /Deno\.(exit\(|args)|import\(\s*[^"\s]/, path);
  }
});

/** Every import in `lib`, lazy ones included. */
const imports = sources.flatMap(({ path, imports }) => imports.map((to) => ({ from: path, to })));

/** The files that a mod.ts lets others import directly, on a line that starts with "// Doors:". */
const doors = sources.filter(({ path }) => path.endsWith("/mod.ts")).flatMap(({ path, text }) =>
  (text.match(/^\/\/ Doors: .*/gm)?.join().match(/[\w/]+\.ts/g) ?? [])
    .map((file) => posix.join(path, "..", file))
);

/** Whether an import reaches into a folder that has a mod.ts, at some other file. */
function bypassesMod({ from, to }: { from: string; to: string }) {
  if (to.endsWith("/mod.ts")) return false;
  for (
    let folder = posix.dirname(to);
    !from.startsWith(`${folder}/`);
    folder = posix.dirname(folder)
  ) {
    if (byPath.has(`${folder}/mod.ts`)) return true;
  }
  return false;
}

function assertNoCircle(edges: { from: string; to: string }[]) {
  const edgesFrom = Map.groupBy(edges, ({ from }) => from);
  const done = new Set<string>();
  const visit = (node: string, trail: string[]) => {
    assert.ok(!trail.includes(node), [...trail, node].join(" → "));
    if (!done.has(node)) edgesFrom.get(node)?.forEach(({ to }) => visit(to, [...trail, node]));
    done.add(node);
  };
  for (const node of edgesFrom.keys()) visit(node, []);
}

Deno.test("each folder but `commands` has a mod.ts, and each mod.ts says what its job is", () => {
  for (const { area, path, text } of sources) {
    assert.ok(area === "commands" || byPath.has(`lib/${area}/mod.ts`), area);
    if (path.endsWith("/mod.ts")) assert.match(text, /^(\/\/ (?!Doors)|\/\*\*)/, path);
  }
});

Deno.test("a folder or sub-folder is entered through its mod.ts, or one of a few doors", () => {
  assert.deepEqual(imports.filter(bypassesMod).filter(({ to }) => !doors.includes(to)), []);
  for (const [area, own] of Map.groupBy(doors, areaOf)) assert.ok(own.length <= MAX_DOORS, area);
});

Deno.test("a large folder has sub-folders", () => {
  for (const [folder, files] of Map.groupBy(sources, ({ path }) => posix.dirname(path))) {
    assert.ok(files.length <= MAX_FILES || MAY_HOLD_MORE.includes(folder), folder);
  }
});

Deno.test("every door is in use", () => {
  const used = imports.filter(bypassesMod).map(({ to }) => to);
  assert.deepEqual(doors.filter((door) => !used.includes(door)), []);
});

Deno.test("no files import each other in a circle, not even for types", () => {
  assertNoCircle(imports);
});

Deno.test("no sub-folders of one folder import each other in a circle", () => {
  const subFolderOf = (path: string) => /^lib\/\w+\/\w+\//.exec(path)?.[0] ?? path;
  assertNoCircle(
    imports.map(({ from, to }) => ({ from: subFolderOf(from), to: subFolderOf(to) }))
      .filter(({ from, to }) => from !== to && from.endsWith("/") && to.endsWith("/")),
  );
});

Deno.test("each folder may import only folders that are listed before it, so none form a circle", () => {
  const folders = Object.keys(MAY_IMPORT);
  for (const [i, folder] of folders.entries()) {
    assert.deepEqual(
      MAY_IMPORT[folder].filter((other) => !folders.slice(0, i).includes(other)),
      [],
      folder,
    );
  }
});

Deno.test("`commands` holds one file for each command, and nothing else", () => {
  const loaded = [DEFAULT_COMMAND, ...COMMANDS.values()].flatMap(({ load }) =>
    load ? /commands\/\w+\.ts/.exec(`${load}`)![0] : []
  );
  assert.deepEqual(filesIn("lib/commands").sort(), loaded.map((path) => `lib/${path}`).sort());
});

Deno.test("`entries` and `trust` do no I/O, and `trust` never waits", () => {
  for (const { area, path, text } of sources) {
    const isPure = area === "entries" || area === "trust";
    if (isPure) assert.doesNotMatch(text, /Deno\.|crypto\.subtle|"node:/, path);
    if (area === "trust") assert.doesNotMatch(text, /\b(async|await|Promise)\b/, path);
  }
});

Deno.test("no type that the vault hands to the folders above leads to a passphrase or a key", async () => {
  const files = filesIn("lib").filter((path) => /^lib\/(vault|trust)\//.test(path));
  const { stdout } = await run([Deno.execPath(), "doc", "--json", "--private", ...files], {
    cwd: ROOT,
  });
  type Symbol = { name: string; declarations: { def?: Record<string, unknown> }[] };
  const symbols = Object.values<{ symbols: Symbol[] }>(JSON.parse(stdout).nodes).flatMap((n) =>
    n.symbols
  );
  const exported = byPath.get("lib/vault/mod.ts")!.text.replace(/^\/\/.*/gm, "").match(
    /\b[a-z]\w+(?=,|\s*})/g,
  )!;
  const reached = new Set([...exported, "readSnapshot", "Access", "LiveVault", "Vault"]);
  for (const name of reached) {
    // What a caller passes in is its own, as is the `Caller` of an `Access`. Only what it gets back counts.
    const outputs = JSON.stringify(
      symbols.filter((symbol) => symbol.name === name).flatMap(({ declarations }) => declarations),
      (key, value) => ["params", "constructors", "jsDoc"].includes(key) ? undefined : value,
    );
    assert.doesNotMatch(outputs, /"name":"(passphrase|fileKey|identity|identities)"/, name);
    for (const [, type] of outputs.matchAll(/"typeName":"(\w+)"/g)) {
      if (type !== "Caller") reached.add(type);
    }
  }
  assert.ok(["TakenIn", "Roster", "Snapshot", "WritableVault"].every((type) => reached.has(type)));
});

Deno.test("each dependency is pinned to one version, and each of its modules is used by one file", () => {
  const [users, versions] = [new Map<string, string>(), new Map<string, string>()];
  for (const { path, text } of sources) {
    for (const [, name, version, part] of text.matchAll(/"npm:(@?[^@"]+)(@[^/"]*)?([^"]*)/g)) {
      assert.match(version ?? "", /^@\d+\.\d+\.\d+$/, `${name} in ${path}`);
      assert.equal(versions.get(name) ?? version, version, name);
      assert.equal(users.get(name + part) ?? path, path, name + part);
      versions.set(name, version);
      users.set(name + part, path);
    }
  }
  assert.ok(users.has("age-encryption"));
});

Deno.test("neither mod.ts nor cli.ts reaches the testing toolkit or its dependencies", async () => {
  for (const entry of ["mod.ts", "cli.ts"]) {
    const { modules } = JSON.parse(
      (await run([Deno.execPath(), "info", "--json", ROOT + entry])).stdout,
    );
    const graph = modules.map(({ specifier }: { specifier: string }) => specifier).join("\n");
    assert.match(graph, /age-encryption/);
    assert.doesNotMatch(graph, /lib\/testing|node-pty|xterm/);
  }
});

Deno.test("--version is the package's version", () => {
  assert.equal(VERSION, manifest.version);
});
