/** A part of an entry that a column can hold, such as its password or its folder. */
export type Role = keyof typeof WORDS;
/**
 * What a column is read as: a role; `field`, a custom field named after the heading; `packed`,
 * which the dialect takes apart itself; or `skip`, for the manager's own bookkeeping.
 */
export type Meaning = Role | "field" | "packed" | "skip";
/** Returns the cell of the current row under a heading, spelt as {@linkcode wordOf} spells it. */
export type Cell = (word: string) => string;

// For each role, the headings in use, in lower case and without spaces or punctuation. Where a
// row fills several for one role, the earliest here takes it and the others become custom fields.
const WORDS = {
  name: "name title itemname entryname accountname sitename displayname websitename servicename " +
    "recordname secretname passwordname systemname label entry item " +
    "titel titre titulo título titolo bezeichnung nom nombre nome naam",
  username:
    "username loginusername loginname usernamevalue login user userid loginid emailaddress email " +
    "benutzername benutzer nomdutilisateur utilisateur identifiant usuario gebruikersnaam",
  password: "password loginpassword passwordvalue passwd pwd pass pw passphrase secret " +
    "passwort kennwort motdepasse contraseña senha wachtwoord",
  url: "url loginuri loginurl loginurls uri urls websiteurl siteurl website websiteaddress " +
    "webaddress hostname domain origin originurl secreturl passwordurl link webseite",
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

/** Headings that can mean several things. Each takes the first of its roles that no column has. */
const AMBIGUOUS_WORDS: readonly (readonly [string, readonly Role[]])[] = [
  ["account", ["name", "username"]],
  ["site", ["url", "name"]],
  ["service", ["name"]],
  ["application", ["name"]],
  ["host", ["url"]],
];

/** A heading in lower case and without spaces or punctuation, as the tables here spell it. */
export function wordOf(heading: string): string {
  return heading.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The role that a word always has, if it has one. */
export function roleOf(word: string): Role | undefined {
  return ROLES.get(word);
}

/** Whether a word is a heading that tuck knows. */
export function isKnownWord(word: string): boolean {
  return ROLES.has(word) || AMBIGUOUS_WORDS.some(([ambiguous]) => ambiguous === word);
}

/**
 * The columns for each meaning, best first. `overrides` has what some words mean in one dialect.
 */
export function findColumns(
  words: readonly string[],
  overrides: Readonly<Record<string, Meaning>> = {},
): Map<Meaning, number[]> {
  const columns = new Map<Meaning, number[]>();
  const placed = new Set<string>();
  const place = (word: string, meaning: Meaning): void => {
    if (placed.has(word) || !words.includes(word)) return;
    placed.add(word);
    const found = words.flatMap((other, column) => other === word ? column : []);
    columns.set(meaning, [...columns.get(meaning) ?? [], ...found]);
  };
  for (const [word, meaning] of [...Object.entries(overrides), ...ROLES]) place(word, meaning);
  for (const [word, choices] of AMBIGUOUS_WORDS) {
    // In `url,account,password` the account is the username. Beside a username it is the name.
    const isUsername = word === "account" && columns.has("url") && !columns.has("username");
    const role = isUsername ? "username" : choices.find((choice) => !columns.has(choice));
    if (role !== undefined) place(word, role);
  }
  return columns;
}
