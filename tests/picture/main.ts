// `deno task picture`: writes the pictures in docs.

import { photographForm } from "./browser.ts";
import { takePicture } from "./viewer.ts";

await Deno.writeTextFile(new URL("../../docs/viewer.svg", import.meta.url), await takePicture());
await Deno.writeFile(new URL("../../docs/browser.png", import.meta.url), await photographForm());
