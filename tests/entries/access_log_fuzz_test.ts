import assert from "node:assert/strict";
import { AccessLog, EntryTable } from "../../lib/entries/mod.ts";
import { fc, runs } from "../support/property.ts";

const KEYS = ["a", "b", "c"];
const steps = fc.array(
  fc.tuple(fc.constantFrom("add", "remove", "merge"), fc.nat(2), fc.nat(2)),
  { maxLength: 25, size: "max" },
);
const membersOf = (log: AccessLog) => log.members.map(({ key }) => key).sort();

Deno.test("a key is a member just if someone added it who had seen all its removals", async () => {
  await fc.assert(
    fc.property(steps, (all) => {
      // Beside each log, the same kept plainly: every addition with the removals that it knew of.
      const start = AccessLog.begin();
      const copies = KEYS.map(() => ({
        log: start,
        removals: new Set<{ key: string }>(),
        additions: new Set<{ key: string; knew: Set<unknown> }>(),
      }));
      for (const [action, index, other] of all) {
        const [copy, key] = [copies[index], KEYS[other]];
        if (action === "merge") {
          copy.log = copy.log.merge(copies[other].log);
          copy.removals = copy.removals.union(copies[other].removals);
          copy.additions = copy.additions.union(copies[other].additions);
        } else {
          copy.log = copy.log.with([{ [action]: key }]);
          if (action === "remove") copy.removals.add({ key });
          else copy.additions.add({ key, knew: new Set(copy.removals) });
        }
        const standing = [...copy.additions].filter(({ key, knew }) =>
          [...copy.removals].every((removal) => removal.key !== key || knew.has(removal))
        );
        assert.deepEqual(membersOf(copy.log), [...new Set(standing.map(({ key }) => key))].sort());
      }

      // As a tuck that does not know the log leaves them: a line for each copy, in any order.
      const lines = copies.map(({ log }) => {
        const table = new EntryTable();
        table.access = log;
        return new TextDecoder().decode(table.plaintext());
      });
      const read = (text: string) => new EntryTable(new TextEncoder().encode(text)).access!;
      const merged = copies.map(({ log }) => log).reduce((one, other) => one.merge(other));
      assert.deepEqual(membersOf(read(lines.reverse().join(""))), membersOf(merged));
    }),
    runs(2000),
  );
});
