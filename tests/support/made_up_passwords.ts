const WORDS = ("summer winter dragon monkey sunshine tiger princess football jessica michael " +
  "coffee london silver illinois little butterfly seven friday orange liverpool").split(" ");
const SUBSTITUTIONS: Record<string, string> = {
  a: "@4",
  e: "3",
  i: "1!",
  l: "17",
  o: "0",
  s: "$5",
};

/** Passwords as people make them up, such as `Summer1987drag!`. A seed always gives the same. */
export function madeUpPasswords(count: number, seed = 1): string[] {
  const below = (limit: number) => (seed = seed * 48_271 % (2 ** 31 - 1)) % limit;
  const oneOf = <T>(choices: ArrayLike<T>) => choices[below(choices.length)];
  const word = () => oneOf(WORDS);
  const capital = () => word().replace(/^./, (letter) => letter.toUpperCase());
  const disguised = () =>
    capital().replace(/./g, (char) => oneOf(char + (SUBSTITUTIONS[char] ?? "")));
  const year = () => 1950 + below(75);
  const symbol = () => oneOf("!!!@#$.");
  const usual = () => capital() + year() + word().slice(0, 4) + symbol();
  const forms = [
    usual,
    usual,
    usual,
    () => capital() + year() + symbol(),
    () => disguised() + below(100),
    () => disguised() + disguised() + symbol(),
  ];
  return Array.from({ length: count }, () => oneOf(forms)());
}
