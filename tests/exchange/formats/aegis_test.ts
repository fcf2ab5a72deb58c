import assert from "node:assert/strict";
import { refused, wholeImport } from "../fixtures.ts";

const vault = (db: object, version = 1) => ({ version, header: { slots: null, params: null }, db });

Deno.test("every field of Aegis", async () => {
  const groups = [{ uuid: "w", name: "Work" }, { uuid: "m", name: "Money" }];
  const entries = [
    {
      type: "totp",
      issuer: "bank",
      name: "ada",
      note: "a note",
      groups: ["w", "m"],
      info: { secret: "ABCD", algo: "SHA256", digits: 8, period: 45 },
    },
    { type: "totp", issuer: "", name: "bob", group: "Early", info: { secret: "EFGH" } },
  ];
  assert.deepEqual(await wholeImport(vault({ version: 3, groups, entries })), {
    format: "Aegis JSON",
    entries: [
      {
        name: "Work/bank",
        fields: {
          username: "ada",
          otp:
            "otpauth://totp/bank:ada?secret=ABCD&issuer=bank&algorithm=SHA256&digits=8&period=45",
          notes: "a note",
          groups: "Work\nMoney",
        },
      },
      { name: "Early/bob", fields: { username: "bob", otp: "otpauth://totp/bob?secret=EFGH" } },
    ],
    warnings: [],
  });
});

Deno.test("a later or incomplete Aegis vault is refused", async () => {
  await refused(vault({ version: 3, entries: [] }, 2), /from a later Aegis$/);
  await refused(vault({ version: 4, entries: [] }), /from a later Aegis$/);
  for (const db of [{ version: 3 }, { entries: [] }]) {
    await refused(vault(db), /^export: this is not as Aegis exports it$/);
  }
  for (const entry of [{ type: "totp" }, { info: { secret: "SECRET" } }]) {
    await refused(
      vault({ version: 3, entries: [entry] }),
      /^export, entry 1: this is not as Aegis/,
    );
  }
});
