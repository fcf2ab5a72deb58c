import assert from "node:assert/strict";
import {
  defaultVaultPath,
  stateFolder,
  type System,
  unlockFolders,
} from "../../lib/vault/system.ts";

function places(os: System["os"], variables: Record<string, string>) {
  const system = { os, variable: (name: string) => variables[name] };
  return [defaultVaultPath(system), stateFolder(system), ...unlockFolders(system)];
}

Deno.test("each system keeps the vault, the records and an unlock in its own places", () => {
  assert.deepEqual(
    places("linux", { HOME: "/h", USER: "u", XDG_RUNTIME_DIR: "/r", XDG_DATA_HOME: "relative" }),
    [
      "/h/.local/share/tuck/vault.age",
      "/h/.local/state/tuck/records",
      "/r/tuck",
      "/tmp/tuck-u",
    ],
  );
  assert.deepEqual(places("darwin", { HOME: "/h", USER: "u", TMPDIR: "/t" }), [
    "/h/Library/Application Support/tuck/vault.age",
    "/h/Library/Application Support/tuck-records",
    "/t/tuck-u",
  ]);
  assert.deepEqual(
    places("windows", { APPDATA: "C:/R", LOCALAPPDATA: "C:/L", TEMP: "C:/T", USERNAME: "u" }),
    [
      "C:/R/tuck/vault.age",
      "C:/L/tuck/records",
      "C:/T/tuck-u",
    ],
  );
  assert.throws(() => places("windows", { HOME: "/h" }), /APPDATA is not set/);
});
