import assert from "node:assert/strict";
import { describeImport } from "../../../lib/exchange/import/report.ts";

const IMPORT = {
  format: "CSV",
  lines: [],
  warnings: ["look out"],
  columns: ["name", "Pwd → password"],
  entries: [
    { name: "a", fields: { password: "pw" } },
    { name: "b", fields: {} },
    { name: "work/untitled", fields: {} },
    { name: "untitled", fields: {}, removed: true },
  ] as const,
};
const REPORT = { added: 3, renamed: [{ from: "a", to: "a~2" }], skipped: 4, removed: 1 };

Deno.test("the report has the renames, the warnings, the counts and what is lacking", () => {
  const gaps = [
    "2 of 3 have no password",
    '1 of 3 has no name, only "untitled"; --columns can say which column has it',
  ];
  const middle = ["warning: look out", "columns: name, Pwd → password"];
  assert.deepEqual(describeImport(IMPORT, REPORT), [
    '"a" is taken, so it is "a~2"',
    ...middle,
    "CSV: 3 added (1 renamed), 4 skipped (already in the vault)",
    "1 deleted item came in as removed; `tuck ls --removed` lists them",
    ...gaps,
  ]);
  assert.deepEqual(describeImport(IMPORT, REPORT, true), [
    '"a" is taken, so it would be "a~2"',
    ...middle,
    "CSV: 3 would be added (1 renamed), 4 would be skipped (already in the vault)",
    "1 deleted item would come in as removed",
    ...gaps,
  ]);
});

Deno.test("the report shows ten renames, and counts the rest", () => {
  const empty = { format: "tuck JSON", entries: [], lines: [], warnings: [] };
  const renamed = Array(12).fill({ from: "a", to: "b" });
  assert.deepEqual(describeImport(empty, { added: 12, renamed, skipped: 0 }), [
    ...Array(10).fill('"a" is taken, so it is "b"'),
    "and 2 more names like that",
    "tuck JSON: 12 added (12 renamed), 0 skipped",
  ]);
});
