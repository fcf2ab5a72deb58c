// `deno task install [PERMISSION...]`: puts tuck where `deno install -g` would.

import { basename, join, resolve } from "node:path";
import { install } from "./install.ts";
import { systemOf } from "./system.ts";

const { home, delimiter } = systemOf(Deno.build.os);
try {
  if (!Deno.args.every((flag) => /^(--(allow|deny)-|-[A-Z]+(=|$))/.test(flag))) {
    throw new Error("the task takes only Deno's permission flags; DENO_INSTALL_ROOT says where");
  }
  const bin = binFolder();
  const command = join(bin, "tuck");
  const permissions = Deno.args.length > 0 ? Deno.args : undefined;
  // `deno uninstall -g tuck` removes a folder of this name too.
  await install({ command, builds: join(bin, ".tuck"), permissions });
  console.error(`tuck: installed ${command}`);
  if (!Deno.env.get("PATH")?.split(delimiter).some((folder) => resolve(folder) === bin)) {
    console.error(`tuck: hint: add ${bin} to your PATH`);
  }
} catch (error) {
  console.error(`tuck: nothing was installed: ${(error as Error).message}`);
  Deno.exitCode = 1;
}

function binFolder(): string {
  const homeFolder = Deno.env.get(home);
  const root = Deno.env.get("DENO_INSTALL_ROOT") || (homeFolder && join(homeFolder, ".deno"));
  if (!root) throw new Error(`neither DENO_INSTALL_ROOT nor ${home} is set`);
  return basename(root) === "bin" ? resolve(root) : resolve(root, "bin");
}
