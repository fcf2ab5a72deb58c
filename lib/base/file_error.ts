import { TuckError } from "./errors.ts";

const HINTS: Readonly<Record<string, string>> = {
  ENOENT: "check the path",
  ENOTDIR: "check the path",
  EISDIR: "name a file, not a folder",
  EACCES: "check the owner and the mode of the file and its folder",
  EPERM: "check the owner and the mode of the file and its folder",
  EROFS: "the file system is mounted read-only",
  ENOSPC: "free some space and try again",
  EDQUOT: "free some space and try again",
  EFBIG: "raise the limit on file size (`ulimit -f`) and try again",
};

/**
 * Turns a failed file operation into a TuckError that starts with `what`. Other errors pass
 * through.
 */
export function fileError(what: string, error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const reason = /^(.*?) \(os error \d+\)/.exec(error.message)?.[1];
  if (reason === undefined) return error;
  // Deno sets no `code` for EFBIG.
  const { code = reason === "File too large" ? "EFBIG" : "" } = error as { code?: string };
  return new TuckError(`${what}: ${reason[0].toLowerCase()}${reason.slice(1)}`, {
    hint: HINTS[code] ?? "check the path and the disk",
    cause: error,
  });
}
