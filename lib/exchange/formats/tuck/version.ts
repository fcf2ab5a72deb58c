/** The version of tuck's JSON export. The reader refuses a later one. */
export const JSON_VERSION = 1;
