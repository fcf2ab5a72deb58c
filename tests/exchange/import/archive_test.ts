import assert from "node:assert/strict";
import { missing } from "../../support/programs.ts";
import { zipOf } from "../containers.ts";
import { read, refused, wholeImport } from "../fixtures.ts";

const needs = { ignore: missing("zip") };
const CREDENTIALS = "username,username2,username3,title,password\nada,,,a,pw";

Deno.test("each file of an archive that was not read is named", needs, async () => {
  const exports: Record<string, string | object>[] = [{ "credentials.csv": CREDENTIALS }, {
    "data.json": { items: [] },
  }, {
    "data.json": { vaults: {} },
  }, { "export.data": { accounts: [] } }];
  const others = { "more/passkeys.csv": "SECRET", "__MACOSX/._x": "", ".DS_Store": "" };
  for (const files of exports) {
    assert.deepEqual(
      (await read(await zipOf({ ...files, ...others }))).warnings,
      [
        "more/passkeys.csv belongs to no item, and was left out",
      ],
    );
  }
});

Deno.test("an empty file of Dashlane's is passed over, and a broken one named", needs, async () => {
  const withIds = (ids: string) => zipOf({ "credentials.csv": CREDENTIALS, "ids.csv": ids });
  for (const empty of ["", "\ufeff\r\n"]) {
    const { entries, warnings } = await wholeImport(await withIds(empty));
    assert.deepEqual([entries, warnings], [[{
      name: "a",
      fields: { username: "ada", password: "pw" },
    }], []]);
  }
  await refused(await withIds('number,place_of_issue\n"SECRET'), /^export, ids.csv, row 2: /);
  await assert.rejects(read(await withIds("what,ever\n1,2")), {
    message: /^export, ids.csv: not an export/,
    hint: "nothing was imported; unpack the archive, and import its files one by one",
  });
  await refused(await zipOf({ "ids.csv": "" }), /^export: the export in the archive is empty$/);
});
