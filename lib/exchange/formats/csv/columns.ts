/** What a column of a CSV file holds. */
export type Role = keyof typeof WORDS;
/** A role; a field under the column's heading; what a dialect unpacks; or bookkeeping to skip. */
export type Meaning = Role | "field" | "own" | "skip";
/** The cell of a row under a heading, as {@linkcode wordOf} spells it. */
export type Cell = (word: string) => string;

// For each role, the headings in use, in lower case and without spaces or punctuation. Where a
// row fills several for one role, the earliest here takes it and the others become custom fields.
const WORDS = {
  name: "name title itemname entryname accountname sitename displayname websitename servicename " +
    "recordname secretname passwordname systemname label entry item " +
    "titel titre titulo título titolo bezeichnung nom nombre nome naam",
  username: "username loginusername loginname login user userid loginid emailaddress email " +
    "benutzername benutzer nomdutilisateur utilisateur identifiant usuario gebruikersnaam",
  password: "password loginpassword passwd pwd pass pw passphrase secret " +
    "passwort kennwort motdepasse contraseña senha wachtwoord",
  url: "url loginuri loginurl loginurls uri urls websiteurl siteurl website websiteaddress " +
    "webaddress hostname domain origin link webseite",
  otp: "otp totp logintotp otpauth otpsecret totpsecret otpurl otpuri onetimepassword 2fa " +
    "twofactorsecret",
  notes: "notes note extra comments comment notesplain memo remarks description notizen notas",
  folder: "folder grouping group groupname category foldername vault collections " +
    "ordner gruppe dossier",
  fields: "fields customfields",
  updated: "timepasswordchanged lastmodified modifytime modified updated",
  guarded: "tuckguarded",
} as const;

const ROLES = new Map(
  Object.entries(WORDS).flatMap(([role, words]) =>
    words.split(" ").map((word): [string, Role] => [word, role as Role])
  ),
);

/** Headings whose sense depends on their neighbours, with the roles that they fill if vacant. */
const VAGUE_WORDS: readonly (readonly [string, readonly Role[]])[] = [
  ["account", ["name", "username"]],
  ["site", ["url", "name"]],
  ["service", ["name"]],
  ["application", ["name"]],
  ["host", ["url"]],
];

/** A heading as the tables here spell it. */
export function wordOf(heading: string): string {
  return heading.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** Whether a word is a heading that tuck knows. */
export function isKnown(word: string): boolean {
  return ROLES.has(word) || VAGUE_WORDS.some(([vague]) => vague === word);
}

/** The columns of each meaning, best first. `own` has a manager's own sense of some words. */
export function findColumns(
  words: readonly string[],
  own: Readonly<Record<string, Meaning>> = {},
): Map<Meaning, number[]> {
  const columns = new Map<Meaning, number[]>();
  const placed = new Set<string>();
  const place = (word: string, meaning: Meaning): void => {
    if (placed.has(word) || !words.includes(word)) return;
    placed.add(word);
    const found = words.flatMap((other, column) => other === word ? column : []);
    columns.set(meaning, [...columns.get(meaning) ?? [], ...found]);
  };
  for (const [word, meaning] of [...Object.entries(own), ...ROLES]) place(word, meaning);
  for (const [word, choices] of VAGUE_WORDS) {
    // In `url,account,password` the account is the login; beside a login it is the name.
    const isLogin = word === "account" && columns.has("url") && !columns.has("username");
    const role = isLogin ? "username" : choices.find((choice) => !columns.has(choice));
    if (role !== undefined) place(word, role);
  }
  return columns;
}
