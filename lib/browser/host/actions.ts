// Every request that travels in the box, and who may make it. A new one, such as the extension's
// `passkeys-get`, is a row here.

import { isObject, type JsonObject } from "../../base/mod.ts";
import { generatePassword } from "../../secrets/generate.ts";
import { oneTimeCode } from "../../secrets/otp.ts";
import { Refusal, requireKey, requireText } from "../protocol/mod.ts";
import { folderOf, groupTree } from "./groups.ts";
import { addLogin, changeLogin, isFillable, loginOf, requireEntry, siteOf } from "./logins.ts";
import type { Session } from "./session.ts";

/** A request, decrypted. */
interface Request {
  readonly fields: JsonObject;
  /** Whether the extension says that the person clicked, and so expects a dialog. */
  readonly isClick: boolean;
}

/** A row of the table. */
interface Action {
  /** Only an extension that has proved its pairing gets past `paired`. */
  readonly access: "anyone" | "paired";
  /** The keys with which the request itself proves a pairing. */
  keys?(fields: JsonObject): unknown[];
  /** Gives the fields of the reply. */
  run(session: Session, request: Request): object | Promise<object>;
}

/** The actions, by name. */
export const ACTIONS: ReadonlyMap<string, Action> = new Map(Object.entries<Action>({
  "get-databasehash": { access: "anyone", run: reportState },
  "associate": { access: "anyone", run: pair },
  "lock-database": { access: "anyone", run: lock },
  "generate-password": { access: "anyone", run: () => ({ password: generatePassword() }) },
  "test-associate": {
    access: "paired",
    keys: ({ key }) => [key],
    run: ({ pairing, hash }) => ({ id: pairing!.name, hash }),
  },
  "get-logins": {
    access: "paired",
    keys: ({ keys }) => Array.isArray(keys) ? keys.filter(isObject).map(({ key }) => key) : [],
    run: getLogins,
  },
  "get-totp": { access: "paired", run: getCode },
  "set-login": { access: "paired", run: saveLogin },
  "get-database-groups": { access: "paired", run: listFolders },
  "create-new-group": { access: "paired", run: nameFolder },
}));

/**
 * The extension asks this before anything else, and takes a hash to mean that the vault is open.
 */
async function reportState(session: Session, { fields, isClick }: Request): Promise<object> {
  await session.reportState(isClick, fields.connectedKeys);
  return { hash: session.hash };
}

async function pair(session: Session, { fields }: Request): Promise<object> {
  const { name } = await session.pair(requireKey(fields, "idKey").toBase64());
  return { id: name, hash: session.hash };
}

async function lock(session: Session): Promise<object> {
  await session.vault.lock();
  return {};
}

async function getLogins(session: Session, { fields }: Request): Promise<object> {
  const url = requireText(fields, "url");
  const { sites } = await session.vault.contents();
  const logins = sites.entriesFor(url).filter(isFillable).map(loginOf);
  if (logins.length === 0) throw new Refusal("noLogins", "tuck has no login for this site");
  for (const { uuid, totp } of logins) if (totp) session.pagesOfCodes.set(uuid, url);
  session.vault.noteUse();
  return { count: logins.length, entries: logins, hash: session.hash };
}

async function getCode(session: Session, { fields }: Request): Promise<object> {
  const id = requireText(fields, "uuid");
  const { sites } = await session.vault.contents();
  const { otp } = requireEntry(sites, session.pagesOfCodes.get(id) ?? "", id).fields;
  if (!otp) throw new Refusal("noSuchEntry", "that entry has no one-time secret");
  session.vault.noteUse();
  return { totp: oneTimeCode(otp).code };
}

async function saveLogin(session: Session, { fields }: Request): Promise<object> {
  const { vault } = session;
  try {
    const url = requireText(fields, "url");
    const username = requireText(fields, "login");
    const password = requireText(fields, "password");
    if (password === "") throw new Refusal("malformed", "the password is empty");
    const submitted = { url, username, password };
    if (fields.uuid) {
      const id = requireText(fields, "uuid");
      const { name } = requireEntry((await vault.contents()).sites, url, id);
      await vault.update((entries) => changeLogin(entries, name, id, submitted));
    } else {
      // Checked first, so that nobody types a passphrase for a save that cannot be made.
      siteOf(url);
      const folder = fields.groupUuid ? folderOf(requireText(fields, "groupUuid")) : "";
      await vault.update((entries) => addLogin(entries, folder, submitted));
    }
  } catch (error) {
    // The extension says only that it could not save.
    session.dialogs.report("The login was not saved.", error);
    throw error;
  }
  return { count: null, entries: null, error: "success", hash: session.hash };
}

async function listFolders(session: Session): Promise<object> {
  const { entries } = await session.vault.contents();
  return { groups: { groups: [groupTree(entries.names())] } };
}

/** A folder exists once a name starts with it, so there is nothing to create. */
function nameFolder(_session: Session, { fields }: Request): object {
  const uuid = `/${folderOf(requireText(fields, "groupName"))}`;
  return { name: uuid, uuid };
}
