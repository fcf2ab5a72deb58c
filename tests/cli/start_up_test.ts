// What a run loads, as Deno's coverage sees it.

import assert from "node:assert/strict";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";

async function modulesOf(box: Sandbox, args: string[]) {
  const folder = box.path("coverage");
  await box.ok(args, { permissions: [...PERMISSIONS, `--coverage=${folder}`] });
  return [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".json"))
    .map(({ name }): string => JSON.parse(Deno.readTextFileSync(`${folder}/${name}`)).url);
}

Deno.test("--version loads no command, no vault and no dependency", async () => {
  using box = new Sandbox();
  const modules = await modulesOf(box, ["--version"]);
  assert.ok(modules.some((url) => url.endsWith("lib/cli/table.ts")));
  const allowed = /\/cli\.ts$|\/lib\/(base|cli)\/|\/context\/(flags|output)\.ts$|\/printable\.ts$/;
  assert.deepEqual(modules.filter((url) => !allowed.test(url)), []);
});

Deno.test("get loads no other command, and nothing that only they use", async () => {
  using box = await Sandbox.with("mail hunter2");
  const pass = box.file("pass", PASSPHRASE);
  const modules = await modulesOf(box, ["get", "mail", "--passphrase-file", pass]);
  assert.ok(modules.some((url) => url.endsWith("lib/commands/get.ts")));
  const needless =
    /\/lib\/(clipboard|exchange|secrets|sync|viewer|commands(?!\/get\.ts))\/|\/uqr\/|line_editor/;
  assert.deepEqual(modules.filter((url) => needless.test(url)), []);
});

Deno.test("an unlocked get loads no age", async () => {
  using box = await Sandbox.with("mail hunter2");
  box.env.TUCK_TOKEN = /=(\w+)/.exec(await box.ok(["unlock"]))![1];
  const modules = await modulesOf(box, ["get", "mail"]);
  assert.ok(modules.some((url) => url.endsWith("lib/vault/unlock/unlocks.ts")));
  assert.deepEqual(
    modules.filter((url) => /\/lib\/(age|trust)\/|\/age-encryption\//.test(url)),
    [],
  );
});
