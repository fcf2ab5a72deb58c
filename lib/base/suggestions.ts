/** The few candidates that `typed` is most likely a typo of, nearest first. */
function nearNames(typed: string, candidates: readonly string[]): string[] {
  // An import writes "-" for the spaces in a title.
  const wanted = typed.normalize("NFC").toLowerCase().trim()
    .replace(/\s*\/\s*/g, "/").replace(/\s+/g, "-");
  const allowed = wanted.length < 6 ? 1 : 2;
  const distanceTo = (candidate: string): number => {
    const whole = candidate.toLowerCase();
    const last = whole.slice(whole.lastIndexOf("/") + 1);
    const typos = Math.min(
      editDistance(wanted, whole, allowed),
      editDistance(wanted, last, allowed),
    );
    if (typos <= allowed) return typos;
    // `tuck get My Bank` without quotes looks for "My", which should suggest "My-Bank".
    if (last.startsWith(`${wanted}-`)) return allowed + 0.5;
    return wanted.length > 2 && whole.includes(wanted) ? allowed + 1 : Infinity;
  };
  return candidates
    .map((name) => ({ name, distance: distanceTo(name) }))
    .filter(({ distance }) => distance < Infinity)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, 3)
    .map(({ name }) => name);
}

/** A hint that offers the near candidates, if there are any. */
export function didYouMean(typed: string, candidates: readonly string[]): string | undefined {
  const near = nearNames(typed, candidates);
  return near.length ? `did you mean ${near.map((name) => `"${name}"`).join(" or ")}?` : undefined;
}

/** Insertions, deletions, replacements and swaps from `a` to `b`; Infinity past `limit`. */
function editDistance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  [a, b] = [a.slice(same), b.slice(same)];
  if (a === "" || b === "") return a.length + b.length;
  if (limit === 0) return Infinity;
  const skipping = (i: number, j: number): number =>
    editDistance(a.slice(i), b.slice(j), limit - 1);
  const swapped = a[0] === b[1] && a[1] === b[0] ? skipping(2, 2) : Infinity;
  return 1 + Math.min(skipping(1, 0), skipping(0, 1), skipping(1, 1), swapped);
}
