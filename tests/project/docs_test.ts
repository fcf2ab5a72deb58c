import assert from "node:assert/strict";
import { COMMANDS } from "../../lib/cli/table.ts";
import { FLAGS } from "../../lib/context/flags.ts";
import { ROOT, run, Sandbox } from "../support/cli.ts";

const pages = [
  "README.md",
  ...[...Deno.readDirSync(`${ROOT}docs`)].map(({ name }) => `docs/${name}`).filter((page) =>
    page.endsWith(".md")
  ),
];
const read = (page: string) => Deno.readTextFileSync(ROOT + page);

async function deno(...args: string[]) {
  const { code, stdout, stderr } = await run([Deno.execPath(), ...args], { cwd: ROOT });
  assert.equal(code, 0, stdout + stderr);
}

Deno.test("the examples in the docs have the right types", async () => {
  await deno("check", "--doc-only", ...pages, "lib/vault/vault.ts", "lib/testing/mod.ts");
});

Deno.test("the examples that are tests pass", async () => {
  using box = new Sandbox();
  const examples = pages.flatMap((page) => [...read(page).matchAll(/```ts\n(.*?)```/gs)])
    .map(([, code]) => code).filter((code) => code.includes("Deno.test("));
  assert.ok(examples.length > 0);
  const files = examples.map((code, i) =>
    box.file(
      `${i}_test.ts`,
      code.replaceAll("@tuck/tuck/testing", `${ROOT}lib/testing/mod.ts`).replaceAll(
        "@tuck/tuck",
        `${ROOT}mod.ts`,
      ),
    )
  );
  await deno("test", "-A", "--no-check", ...files);
});

Deno.test("every link between pages leads somewhere", () => {
  for (const page of pages) {
    for (const [, target, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const text = Deno.readTextFileSync(new URL(target, `file://${ROOT}${page}`));
      const headings = [...text.matchAll(/^#+ (.*)/gm)]
        .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
      assert.ok(anchor === "" || headings.includes(anchor), `${page}: ${target}#${anchor}`);
    }
  }
});

Deno.test("the commands page names every command and flag", () => {
  const page = read("docs/commands.md");
  for (const name of COMMANDS.keys()) assert.ok(page.includes(`\`tuck ${name}`), name);
  for (const flag of Object.keys(FLAGS)) assert.ok(page.includes(`--${flag}`), flag);
});

Deno.test("each claim about the host and removed members names a test that exists", () => {
  const tests = ["tests/sync", "tests/trust"].flatMap((folder) =>
    [...Deno.readDirSync(ROOT + folder)].flatMap(({ name, isFile }) =>
      isFile ? read(`${folder}/${name}`) : []
    )
  );
  const claims = read("docs/security.md").match(/^\| can(not)? .*/gm)!;
  for (const claim of claims) {
    for (const title of claim.match(/".*?"/g)!) {
      assert.ok(tests.some((t) => t.includes(title)), title);
    }
  }
});

Deno.test("the auditor's guide names files that exist, and the code cites each row of the rules", () => {
  for (const [, path] of read("docs/development.md").matchAll(/^\| `([\w/]+\.ts)`/gm)) {
    read(`lib/${path}`);
  }
  const code = [...Deno.readDirSync(`${ROOT}lib/trust`)].filter(({ name }) => name !== "wording.ts")
    .map(({ name }) => read(`lib/trust/${name}`)).join();
  const rows = read("docs/trust.md").match(/(?<=^\| )[BERNK]\d+/gm)!;
  assert.deepEqual(new Set(code.match(/\b[BERNK]\d+\b/g)), new Set(rows));
});
