/** Text that changes whenever the file does, at the cost of one `stat`. Undefined with no file. */
export function stampOf(path: string): string | undefined {
  try {
    const { ino, size, mtime, ctime } = Deno.statSync(path);
    return [ino, size, mtime?.getTime(), ctime?.getTime()].join();
  } catch {
    return undefined;
  }
}
