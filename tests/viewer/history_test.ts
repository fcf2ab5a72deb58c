import assert from "node:assert/strict";
import { Model, tableOf } from "./support.ts";

function open() {
  const entries = tableOf("post first\n");
  entries.rename("post", "mail");
  entries.set("mail", { password: "second", username: "ada" });
  entries.set("mail", { password: "third", username: "bodo" });
  return new Model(entries).press("H");
}
const fieldsOf = ({ entries }: Model) => entries.get("mail")!.fields;

Deno.test("the history lists each earlier value under its version's number, masked", () => {
  const rows = open().rows.slice(2, 7).map((row) => row.replace(/\d{4}-\S+ \S+/, "DATE"));
  assert.deepEqual(rows, [
    "› 1  DATE  username  ada",
    "  1  DATE  password  ••••••••",
    "  2  DATE  username  (not set)",
    "  2  DATE  password  ••••••••",
    "  3  (no date)         name      post",
  ]);
});

Deno.test("an earlier value is revealed alone, and copied", () => {
  const viewer = open().press("j enter");
  assert.deepEqual(viewer.screen.match(/first|second|third/g), ["second"]);
  assert.doesNotMatch(viewer.press("j c j c").screen, /first|second|third/);
  assert.deepEqual(viewer.copied, ["first"]);
  assert.doesNotMatch(viewer.press("enter escape escape").screen, /history of|first/);
});

Deno.test("restoreChange brings back one value, and can be undone", () => {
  const viewer = open().press("G k r");
  assert.match(viewer.screen, /Restored the password of mail/);
  assert.deepEqual(fieldsOf(viewer), { password: "first", username: "bodo" });
  assert.deepEqual(fieldsOf(viewer.press("u y")), { password: "third", username: "bodo" });
  assert.deepEqual(fieldsOf(open().press("j j r")), { password: "third" });
  assert.deepEqual(open().press("G r").entries.names(), ["post"]);
});

Deno.test("the history goes back to where it was opened, and says when there is none", () => {
  assert.match(open().press("escape tab H escape").screen, /› password/);
  assert.match(new Model(tableOf("a 1\n")).press("H").screen, /no earlier values/);
  assert.match(new Model(tableOf("bare\n")).press("H").screen, /only be revealed or copied/);
});
