import { counted } from "../base/mod.ts";
import { accessOf, type Context, note, printJson, printLines, UsageError } from "../context/mod.ts";
import { noVault } from "../vault/access.ts";
import {
  acceptMembers,
  addMembers,
  describe,
  exists,
  hasNoMembers,
  kindOf,
  listMembers,
  type Member,
  openToRewrite,
  publicKeysOf,
  removeMembers,
  type WritableVault,
} from "../vault/mod.ts";

const ACTIONS = { add, rm: remove, accept };

/** `tuck keys`, and its `add`, `rm` and `accept`. */
export async function run(context: Context): Promise<void> {
  const { args: [action, ...words], flags } = context;
  const hint = "see `tuck keys --help`";
  if (flags.name && action !== "add") throw new UsageError("--name goes with add", { hint });
  if (action === undefined) return await list(context);
  if (!Object.hasOwn(ACTIONS, action)) {
    throw new UsageError("`tuck keys` takes add, rm or accept, and alone it lists them", { hint });
  }
  if (flags.json) throw new UsageError("--json goes with the list", { hint });
  if (words.length === 0) {
    throw new UsageError(`${action === "add" ? "KEY or FILE" : "NAME or KEY"} is missing`, {
      hint,
    });
  }
  // An SSH key has spaces, and is often pasted without quotes.
  const keys = /^ssh-\S+$/.test(words[0]) && words[1]?.startsWith("AAAA")
    ? [words.join(" ")]
    : words;
  if (keys.length > 1 && action === "add") {
    throw new UsageError("too many arguments", { hint: "give one key; quote a name with spaces" });
  }
  await ACTIONS[action as keyof typeof ACTIONS](context, keys);
}

async function list(context: Context): Promise<void> {
  const access = accessOf(context);
  const { members, unknown, removed } = await listMembers(access);
  context.person.releaseTerminal();
  if (context.flags.json) {
    const rows = members.map(({ name = null, key, since = null, accepted }) => (
      { name, key, since, accepted }
    ));
    await printJson(rows);
  } else await printLines(rowsOf(members));
  if (await kindOf(access) === "passphrase") {
    const next = members.length > 0
      ? "once you `tuck keys accept` these, `tuck sync` follows the remote to keys"
      : "`tuck passwd --to keys -i YOUR_KEY` moves it to keys";
    note(`the vault opens with its passphrase; ${next}`);
  } else if (unknown > 0) {
    note(`the vault also opens with ${counted(unknown, "key")} that it does not name`);
    note(
      "hint: if each should be a member, list them in --recipients-file FILE for one `tuck sync`",
    );
  }
  if (removed > 0) {
    note(
      `this copy still opens with ${counted(removed, "removed key")}, until its next save or sync`,
    );
  }
}

function rowsOf(members: readonly Member[]): string[] {
  const names = members.map(({ name = "-" }) => name.replace(/\p{Cc}/gu, " "));
  const width = Math.max(0, ...names.map((name) => name.length));
  // The key comes last: some are thousands of characters long.
  return members.map(({ key, since, accepted }, i) =>
    [
      names[i].padEnd(width),
      (since?.toLocaleDateString("sv") ?? "-").padEnd(10),
      accepted ? "accepted    " : "not accepted",
      key,
    ].join("  ")
  );
}

async function add(context: Context, [source]: string[]): Promise<void> {
  const keys = await publicKeysOf(source, true, note);
  const file = await exists(source) ? source : undefined;
  const added = await addMembers(await openForMembers(context), keys, context.flags.name, file);
  for (const { text, comment } of added) {
    note(`${describe({ key: text!, name: comment })} can open the vault`);
  }
  note(
    added.length > 0
      ? "after a sync, each other machine will ask before it encrypts to that key"
      : "already a member; the vault is unchanged",
  );
}

async function remove(context: Context, wanted: string[]): Promise<void> {
  const removed = await removeMembers(await openForMembers(context), wanted);
  note(`removed ${removed.map(describe).join(", ")}; \`tuck sync\` tells the other machines`);
  note("a former member still opens older copies, as in git: change every secret that it has seen");
}

async function accept(context: Context, wanted: string[]): Promise<void> {
  const members = await acceptMembers(accessOf(context), wanted);
  note(`this machine accepts ${members.map(describe).join(", ")}`);
}

async function openForMembers(context: Context): Promise<WritableVault> {
  const access = accessOf(context);
  const kind = await kindOf(access);
  if (kind !== "keys") throw kind ? hasNoMembers(access.path) : noVault(access.path);
  return await openToRewrite(access);
}
