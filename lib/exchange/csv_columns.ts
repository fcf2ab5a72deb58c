/** What a column of a CSV file holds. */
export type Role = keyof typeof WORDS;

// For each role, the headings in use, in lower case and without spaces or punctuation. Where a
// file has several for one role, the earliest here takes it and the others become custom fields.
const WORDS = {
  title: "name title itemname entryname accountname sitename entry item titel titre nom nombre",
  username: "username loginusername loginname login user userid loginid emailaddress email " +
    "benutzername benutzer nomdutilisateur utilisateur identifiant usuario",
  password: "password loginpassword passwd pwd pass pw passphrase secret " +
    "passwort kennwort motdepasse contraseña senha wachtwoord",
  url: "url loginuri loginurl uri urls websiteurl website webaddress hostname origin link webseite",
  otp: "otp totp logintotp otpauth otpsecret totpsecret otpurl otpuri onetimepassword 2fa " +
    "twofactorsecret",
  notes: "notes note extra comments comment notesplain memo remarks description notizen notas",
  folder: "folder grouping group category foldername vault collections ordner gruppe dossier",
  fields: "fields customfields",
  updated: "timepasswordchanged lastmodified modifytime modified updated",
  guarded: "tuckguarded",
} as const;

/** Headings whose sense depends on their neighbours, with the roles that they fill if vacant. */
const VAGUE_WORDS: readonly (readonly [string, readonly Role[]])[] = [
  ["account", ["title", "username"]],
  ["site", ["url", "title"]],
  ["service", ["title"]],
  ["host", ["url"]],
];

/** A heading as the tables here spell it. */
export function wordOf(heading: string): string {
  return heading.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The column of each role that the headings fill. */
export function findRoles(headings: readonly string[]): Map<Role, number> {
  const words = headings.map(wordOf);
  const roles = new Map<Role, number>();
  for (const [role, choices] of Object.entries(WORDS)) {
    const word = choices.split(" ").find((choice) => words.includes(choice));
    if (word !== undefined) roles.set(role as Role, words.indexOf(word));
  }
  for (const [word, choices] of VAGUE_WORDS) {
    if (!words.includes(word)) continue;
    // In `url,account,password` the account is the login; beside a login it is the title.
    const isLogin = word === "account" && roles.has("url") && !roles.has("username");
    const role = isLogin ? "username" : choices.find((choice) => !roles.has(choice));
    if (role !== undefined) roles.set(role, words.indexOf(word));
  }
  return roles;
}
