import assert from "node:assert/strict";
import { situations } from "../../lib/cli/completion/offers.ts";
import { PASSPHRASE, PERMISSIONS, Sandbox } from "../support/cli.ts";
import { missing } from "../support/programs.ts";

const SHELLS = {
  bash: { argv: ["bash", "--norc", "-i"], load: 'eval "$(tuck completions bash)"' },
  zsh: {
    argv: ["zsh", "-f"],
    load: 'autoload compinit; compinit -u -D; eval "$(tuck completions zsh)"',
  },
  fish: { argv: ["fish", "--no-config", "--private"], load: "tuck completions fish | source" },
};

for (const [name, { argv, load }] of Object.entries(SHELLS)) {
  Deno.test(`${name} completes commands, flags and names, runs no name and never prompts`, {
    ignore: missing(name),
  }, async () => {
    using box = await Sandbox.with(
      "evil$(touch${IFS}pwned)';* first-secret",
      "me@host:mail second-secret",
      `Joe's-"$(touch\${IFS}pwned)"\\! third-secret`,
      "gone fourth-secret",
    );
    await (await box.open()).update((entries) => entries.remove("gone"));
    box.file("pass", PASSPHRASE);
    // With TUCK_ASK, closing its stdin does not keep `tuck ls` from asking.
    const dialog = box.file("dialog", '#!/bin/sh\ntouch "$HOME/asked"\n', 0o700);
    await using shell = await box.spawn(argv, {
      columns: 150,
      env: { TUCK_ASK: "dialog", TUCK_PINENTRY: dialog },
      permissions: [...PERMISSIONS, "--allow-run"],
    });
    await shell.sendLine(`${load}; echo load''ed`);
    await shell.expect("loaded");

    await shell.sendLine("tuck comp\t--vers\t");
    await shell.expect(/tuck \d+\.\d+\.\d+/);
    await shell.sendLine("tuck --passphrase-file pass get ev\t");
    await shell.expect("first-secret");
    await shell.sendLine("tuck get --passphrase-file pass me@host:m\tpassw\t");
    await shell.expect("second-secret");
    for (const quote of ['"', "'"]) {
      await shell.sendLine(`tuck --passphrase-file=pas\tget ${quote}Joe\t`);
      await shell.expect("third-secret");
    }
    await shell.sendLine("tuck export --passphrase-file pass --format=cs\t");
    await shell.expect("name,url");
    await shell.sendLine("tuck --passphrase-file pass restore go\t");
    await shell.expect('restored "gone"');
    await shell.sendLine("tuck --passphrase-file pass rm -- go\tme@\t");
    await shell.expect("removed 2 entries");
    await shell.sendLine("tuck get ev\t --version");
    await shell.expect(/tuck \d+\.\d+\.\d+/);
    assert.doesNotMatch(shell.output(), /Password:/);
    for (const trace of ["pwned", "asked"]) {
      assert.throws(() => Deno.statSync(box.path(trace)), Deno.errors.NotFound, trace);
    }
  });
}

Deno.test("each kind of argument in the table gets its own offer", () => {
  const offers = new Map(situations());
  const expected = {
    "show:*": "@names",
    "attach:1": "@names",
    "attach:2": "@files",
    "extract:2": undefined,
    "find:*": undefined,
    "keys:1": "add rm accept",
    "keys:*": "@files",
    "flag:-o": "@files",
  };
  for (const [situation, offer] of Object.entries(expected)) {
    assert.equal(offers.get(situation), offer, situation);
  }
});
