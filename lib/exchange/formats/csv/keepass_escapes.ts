import type { Source } from "../../source.ts";

/**
 * Rewrites KeePass's escapes, `\"` and `\\`, to the usual CSV. Other programs copy KeePass's header
 * but leave backslashes as they are, so a file that KeePass cannot have written is refused.
 */
export function unescapeKeePass(text: string, source: Source): string {
  if (!/\\[\\"]/.test(text)) return text;
  // KeePass quotes every cell, escapes every backslash, and never doubles a quote.
  const rest = text.replace(/\\[\\"]/g, "_");
  const hasDoubledQuote = /[^,;\t\r\n]""|""[^,;\t\r\n]/.test(rest);
  if (text.startsWith('"') && !rest.includes("\\") && !hasDoubledQuote) {
    return text.replace(/\\([\\"])/g, (_, char) => char === '"' ? '""' : char);
  }
  throw source.error(
    "the header is KeePass's but the file is not as KeePass writes it, so \\\\ may be one backslash or two",
    'import the .kdbx itself; or, to keep every backslash, rename the heading "Account" to "Name"',
  );
}
