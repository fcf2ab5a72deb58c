/** `count` with its noun: "1 entry", "2 entries". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The first few of some names, with how many more there are. */
export function listed(names: readonly string[], most = 10): string {
  const more = names.length > most ? `, and ${names.length - most} more` : "";
  return names.slice(0, most).join(", ") + more;
}

/** A number of bytes for a person: "1 byte", "1.5 KiB", "16.0 MiB". */
export function byteSize(bytes: number): string {
  if (bytes < 1024) return counted(bytes, "byte");
  const kib = (bytes / 1024).toFixed(1);
  return Number(kib) < 1024 ? `${kib} KiB` : `${(bytes / 1024 / 1024).toFixed(1)} MiB`;
}

/** When an entry changed, to the minute in local time. A plain line has no date. */
export function localTime(date: Date | undefined): string {
  if (date === undefined) return "(no date)";
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 16).replace("T", " ");
}

/** A command for the person to copy, with each word safe in a shell. */
export function commandLine(command: string, name: string, ...rest: string[]): string {
  const words = [name, ...rest];
  const dashes = words.some((word) => word.startsWith("-")) ? ["--"] : [];
  return ["tuck", command, ...dashes, ...words.map(shellWord)].join(" ");
}

/** A word for the person to copy, in quotes if a shell needs them. */
export function shellWord(word: string): string {
  return /^[\p{L}\p{N}@_./][\p{L}\p{N}@_./:+,~-]*$/u.test(word)
    ? word
    : `'${word.replace(/['\\]/g, "'\\$&'")}'`;
}
