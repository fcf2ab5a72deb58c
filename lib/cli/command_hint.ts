import { didYouMean } from "../base/mod.ts";

/** Commands that people bring from pass, gopass and keepassxc-cli, each with tuck's equivalent. */
const ALIASES: readonly [words: string, hint: string][] = [
  ["insert new create", "`tuck add NAME` adds an entry"],
  ["generate pwgen", "`tuck add NAME --generate` stores a new password; `tuck gen` prints one"],
  ["list tree", "`tuck ls` lists the names, and `tuck ls --tree` draws the folders"],
  ["menu dmenu rofi fzf type", "`tuck pick` chooses an entry, and copies or types its password"],
  ["init setup db-create", "there is nothing to set up: `tuck add NAME` creates the vault"],
  ["git push pull", "`tuck sync` commits, pulls and pushes the vault"],
  ["search grep locate", "`tuck find WORD…` searches names, usernames and URLs"],
  ["remove delete del rmdir", "`tuck rm NAME` removes an entry, and `tuck rm -r FOLDER/` a folder"],
  ["rename move", "`tuck mv OLD NEW` renames an entry"],
  ["mkdir", "a folder is part of a name: `tuck mv NAME… FOLDER/` makes one"],
  ["clip", "`tuck copy QUERY` copies a login, and `tuck get NAME --clip` one field"],
  ["totp code", "`tuck otp NAME` prints the one-time code"],
  ["cat view", "`tuck show QUERY` shows an entry, and `tuck` alone opens the viewer"],
  ["open login signin", '`eval "$(tuck unlock)"` lets this shell read without the passphrase'],
  ["recipients", "`tuck keys` lists who can open the vault"],
  ["undo", "`tuck restore NAME` undoes an entry's last change"],
  ["version", "`tuck --version` shows the version"],
];

/** The hint for an unknown command. It never repeats the word, which may be a secret. */
export function commandHint(word: string, commands: readonly string[]): string {
  return ALIASES.find(([words]) => words.split(" ").includes(word))?.[1] ??
    didYouMean(word, commands) ??
    "`tuck get NAME` prints a password, and `tuck --help` lists the commands";
}
