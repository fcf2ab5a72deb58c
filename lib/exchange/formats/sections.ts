/** The heading that 1Password's and Enpass's own templates put above the rest of an item. */
const SAYS_NOTHING = /^(additional details)?$/i;

/** The name of a field under a heading, such as `Production/key`. */
export function inSection(section: string, label: string): string {
  if (SAYS_NOTHING.test(section.trim())) return label || section;
  return label === "" ? section : `${section}/${label}`;
}
