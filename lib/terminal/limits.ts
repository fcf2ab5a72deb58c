/** The default maximum length of an answer, in code points. */
export const MAX_LENGTH = 4096;

/** Whether the text has more code points than `maxLength`. */
export function longerThan(text: string, maxLength: number): boolean {
  return text.length > maxLength && [...text].length > maxLength;
}
