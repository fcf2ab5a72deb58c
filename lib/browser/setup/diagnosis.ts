// Why a set-up does not work. The extension only ever says that it cannot connect.

import { commandLine, isGranted } from "../../base/mod.ts";
import type { Entry } from "../../entries/mod.ts";
import { hasSite } from "../../entries/sites.ts";
import { type HostSettings, installCommand } from "./launcher.ts";
import type { Registration } from "./registration.ts";
import { exists, findProgram } from "./system.ts";

const MAX_NAMES_SHOWN = 3;

/** Something that is wrong, and what to do about it. */
export interface Finding {
  readonly message: string;
  readonly hint?: string;
  /** A warning leaves the set-up working, at least in part. */
  readonly severity: "problem" | "warning";
}

/** What keeps a browser from starting tuck, or that tuck from asking. */
export async function checkRegistration(registration: Registration): Promise<Finding[]> {
  const { name, sandbox } = registration.browser;
  const [owner, settings] = [await registration.owner(), await registration.settings()];
  const reinstall = `\`${installCommand(name, settings)}\``;
  if (owner.kind !== "tuck") {
    if (!settings) return [];
    if (owner.kind === "nobody") {
      return [problem(`${registration.manifest} has been deleted`, `run ${reinstall}`)];
    }
    const isKeePassXC = /keepassxc/i.test(owner.program ?? "");
    return [problem(
      `${isKeePassXC ? "KeePassXC" : "another program"} has overwritten ${registration.manifest}`,
      isKeePassXC
        ? `it does so at each start; turn its Browser Integration off, and run ${reinstall}`
        : `run ${reinstall}`,
    )];
  }
  if (!settings || !findProgram(owner.program)) {
    return [problem(`${owner.program} is missing or cannot be run`, `run ${reinstall}`)];
  }
  const findings = [...checkFiles(settings, reinstall), ...checkDialog(settings, reinstall)];
  if (!sandbox) return findings;
  return [...findings, {
    severity: "warning",
    message: `${name} is a ${sandbox}, whose sandbox may keep it from starting tuck`,
    hint: "if the extension cannot connect, install the browser from a .deb, an .rpm or a tarball",
  }];
}

/** Whether the vault, which is encrypted to `kind`, takes the key that the host was given. */
export function checkKey(settings: HostSettings, kind: "passphrase" | "keys"): Finding[] {
  const hasKey = Boolean(settings.identityFiles?.length);
  const install = commandLine("browser install --vault", settings.vault);
  if (kind === "keys" && !hasKey) {
    return [problem(
      `${settings.vault} is encrypted to keys, and the browser has been given none`,
      `run \`${install} --identity FILE\``,
    )];
  }
  if (kind === "keys" || !hasKey || settings.passphraseFile) return [];
  return [problem(
    `${settings.vault} is encrypted to a passphrase, but the browser has been given a key`,
    `run \`${install}\` without --identity and TUCK_IDENTITY`,
  )];
}

/** The logins that no page can get. */
export function checkEntries(entries: readonly Entry[]): Finding[] {
  const logins = entries.filter(({ fields }) => fields.password);
  const names = logins.filter((entry) => !hasSite(entry)).map(({ name }) => `"${name}"`);
  if (names.length === 0) return [];
  const shown = names.slice(0, MAX_NAMES_SHOWN).concat(names.length > MAX_NAMES_SHOWN ? "…" : []);
  return [{
    severity: names.length === logins.length ? "problem" : "warning",
    message: `no page gets an entry without a URL (${names.length} of ${logins.length}): ${
      shown.join(", ")
    }`,
    hint: "`tuck set NAME url` stores one; an entry's name is never taken for its site",
  }];
}

function checkFiles(settings: HostSettings, reinstall: string): Finding[] {
  const { command, vault, identityFiles = [], passphraseFile, recipientsFile } = settings;
  // Run from its source, tuck is Deno and a main module.
  const program = command.filter((word) => /^(\/|file:)/.test(word));
  const isThere = (path: string): boolean => exists(path.startsWith("/") ? path : new URL(path));
  return [...program, vault, ...identityFiles, passphraseFile, recipientsFile]
    .filter((path) => path !== undefined && !isThere(path))
    .map((path) =>
      problem(`there is no ${path}`, `if it has moved, run ${reinstall} with its new path`)
    );
}

function checkDialog({ command, variables }: HostSettings, reinstall: string): Finding[] {
  const program = variables.TUCK_PINENTRY ?? "pinentry";
  const hint = "install pinentry-gnome3, pinentry-qt or pinentry-mac, " +
    `or name another in TUCK_PINENTRY and run ${reinstall}`;
  const path = findProgram(program, variables.PATH);
  if (!path) return [problem(`there is no ${program}, so tuck cannot show its dialog`, hint)];
  // GnuPG brings one of these along, so many machines have no other.
  if (/-(curses|tty)$/.test(Deno.realPathSync(path))) {
    return [problem(`${program} works only in a terminal, and a browser gives it none`, hint)];
  }
  // An installed command gives its host the permissions that it has here.
  if (isGranted({ name: "run", command: path }) || command.length > 1) return [];
  return [problem(`Deno does not let tuck run ${program}`, "add it to the install's --allow-run")];
}

function problem(message: string, hint: string): Finding {
  return { severity: "problem", message, hint };
}
