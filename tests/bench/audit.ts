// Whole runs of `tuck audit`, beside `keepassxc-cli db-info`, which also rates every password.

import { madeUpPasswords } from "../support/made_up_passwords.ts";
import { PASSPHRASE, Sandbox } from "../support/cli.ts";
import { openVault } from "../../mod.ts";
import { installedTuck } from "./installed.ts";
import { compare, type Row } from "./row.ts";
import { inTurns, timed, whole } from "./timing.ts";

export async function measureAudit(): Promise<Row[]> {
  using box = new Sandbox();
  const vault = await openVault(box.vault, { passphrase: PASSPHRASE });
  await vault.update((entries) => {
    for (const [i, password] of madeUpPasswords(1000).entries()) {
      entries.add(`site-${i}`, { password });
    }
  });
  const command = await installedTuck(box);
  const stdin = `${PASSPHRASE}\n`;
  const database = box.path("same.kdbx");
  await timed(box, [command, "export", "--format", "kdbx", "-o", database], "", {
    stdin: stdin.repeat(3),
  });
  const [tuck, peer] = await inTurns(
    5,
    () => whole(box, [command, "audit"], "\n", { stdin }),
    () => whole(box, ["keepassxc-cli", "db-info", database], "characters\n", { stdin }),
  );
  const work = "`audit` of 1,000 made-up passwords";
  return [{ ...compare(work, tuck.ms, "`keepassxc-cli db-info`", peer.ms, 8), peak: tuck.peak }];
}
