// `deno task picture`: writes docs/viewer.svg.

import { takePicture } from "./viewer.ts";

await Deno.writeTextFile(new URL("../../docs/viewer.svg", import.meta.url), await takePicture());
