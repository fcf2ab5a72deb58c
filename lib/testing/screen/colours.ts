// The colours of the emulated terminal: in a screenshot, and in its answer when a program asks.

export const FOREGROUND = "#d8dee9";
export const BACKGROUND = "#171b22";

// deno-fmt-ignore
const BASIC = [
  "#2b313c", "#f07178", "#8fd18a", "#e8c170", "#6cb2f5", "#c99cf0", "#62cfd6", "#c5ccd8",
  "#6f7a8c", "#ff959b", "#aee6a9", "#f7d894", "#97cbff", "#dfbcff", "#8fe6eb", "#ffffff",
];

/** A palette index, or a colour that is already `#rrggbb`, as `#rrggbb`. */
export function hexOf(colour: number | string): string {
  if (typeof colour === "string") return colour;
  if (colour < 16) return BASIC[colour];
  // xterm's cube of six levels for each primary, and then its 24 greys.
  const level = (weight: number) => {
    const step = Math.floor((colour - 16) / weight) % 6;
    return colour >= 232 ? 8 + 10 * (colour - 232) : step && 55 + 40 * step;
  };
  return `#${[36, 6, 1].map((weight) => level(weight).toString(16).padStart(2, "0")).join("")}`;
}
