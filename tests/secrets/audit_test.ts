import assert from "node:assert/strict";
import { auditEntries } from "../../lib/secrets/mod.ts";
import { EntryTable } from "../../lib/entries/entry_table.ts";

const daysAgo = (days: number) => new Date(Date.now() - days * 24 * 60 * 60 * 1000);

Deno.test("an audit names weak, reused and old passwords, and holds no secret", async () => {
  const entries = new EntryTable(new TextEncoder().encode("plain hunter2\n"));
  entries.add("long", { password: "ab".repeat(100_000) });
  entries.add("own", { username: "xq.vortigaunt7k@example.org", password: "Vortigaunt7k!" });
  entries.add("other", { password: "Vortigaunt7k?" });
  for (const name of ["twin1", "twin2", "removed"]) {
    entries.add(name, { password: "k#9Qx!vT2m$Lp8@w" });
  }
  entries.remove("removed");
  for (const name of ["note1", "note2"]) entries.add(name, { notes: "no password" });
  entries.add("edited", { password: "R7&nq]Zc4+hY0^dK" }, { updated: daysAgo(400) });
  entries.set("edited", { url: "a new address is no new password" });
  entries.add("rotated", { password: "old" }, { updated: daysAgo(400) });
  entries.set("rotated", { password: "u3=Wb{8fJ;x5Ge?M" });

  assert.deepEqual(await auditEntries(entries), {
    checked: 8,
    weak: [{ name: "plain", score: 1 }, { name: "long", score: 1 }, { name: "own", score: 1 }],
    reused: [["twin1", "twin2"]],
    old: [{ name: "edited", days: 400 }],
    undated: 1,
    breached: null,
  });
  assert.deepEqual((await auditEntries(entries, { maxAgeDays: 400 })).old, []);
});
