import assert from "node:assert/strict";
import manifest from "../../deno.json" with { type: "json" };
import { VERSION } from "../../lib/cli/table.ts";
import { ROOT, run } from "../support/cli.ts";

const MAY_IMPORT: Record<string, string[]> = {
  vault: [],
  terminal: [],
  secrets: ["vault"],
  exchange: ["vault"],
  sync: ["vault"],
  viewer: ["vault", "terminal", "secrets"],
  commands: ["vault", "terminal", "secrets", "exchange", "sync", "viewer"],
  testing: ["terminal"],
};

const sources = [...Deno.readDirSync(`${ROOT}lib`)].flatMap(({ name: area }) =>
  [...Deno.readDirSync(`${ROOT}lib/${area}`)].map(({ name }) => ({
    area,
    path: `lib/${area}/${name}`,
    text: Deno.readTextFileSync(`${ROOT}lib/${area}/${name}`),
  }))
);

Deno.test("imports point one way, and only the command line reads arguments or exits", () => {
  for (const { area, path, text } of sources) {
    for (const [, other] of text.matchAll(/"\.\.\/(\w+)\//g)) {
      assert.ok(MAY_IMPORT[area].includes(other), `${path} imports from ${other}`);
    }
    assert.doesNotMatch(text, /Deno\.(exit\(|args)|import\(\s*[^"\s]/, path);
  }
});

Deno.test("each dependency is pinned, in one file", () => {
  const users = new Map<string, string>();
  for (const { path, text } of sources) {
    for (const [, name, version] of text.matchAll(/"npm:(@?[^@"]+)(@[^/"]*)?/g)) {
      assert.match(version ?? "", /^@\d+\.\d+\.\d+$/, `${name} in ${path}`);
      assert.equal(users.get(name) ?? path, path, name);
      users.set(name, path);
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
