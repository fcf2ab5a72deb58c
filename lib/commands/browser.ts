import { didYouMean, localTime, TuckError } from "../base/mod.ts";
import {
  type Browser,
  browserFolder,
  checkEntries,
  checkKey,
  checkRegistration,
  currentSettings,
  type Finding,
  type HostSettings,
  knownBrowsers,
  Pairings,
  Registration,
  serve,
} from "../browser/mod.ts";
import { explain } from "../context/explain.ts";
import { accessOf, caller, type Context, note, printLines, UsageError } from "../context/mod.ts";
import { Access, noVault } from "../vault/access.ts";
import { checkListApplies, kindOf } from "../vault/mod.ts";
import { readSnapshot, refresh } from "../vault/snapshot.ts";

const ACTIONS = { install, uninstall, forget, host };
const HELP = { hint: "see `tuck browser --help`" };

/**
 * `tuck browser`, and its `install`, `uninstall` and `forget`. A browser itself runs its `host`.
 */
export async function run(context: Context): Promise<number | void> {
  const [action, ...names] = context.args;
  if (action === undefined) return await report(context);
  if (!Object.hasOwn(ACTIONS, action)) {
    throw new UsageError("`tuck browser` takes install, uninstall or forget", HELP);
  }
  return await ACTIONS[action as keyof typeof ACTIONS](context, names);
}

async function install(context: Context, names: string[]): Promise<number> {
  const browsers = names.length > 0 ? named(names) : knownBrowsers().filter((one) => one.isFound);
  if (browsers.length === 0) {
    throw new TuckError("found no browser", { hint: `name one of ${allNames().join(", ")}` });
  }
  const access = accessOf(context);
  const kind = await kindOf(access);
  if (!kind) throw noVault(access.path);
  await checkListApplies(access);
  const settings = currentSettings(access.path, access.caller);
  const findings = checkKey(settings, kind);
  const installed: string[] = [];
  const replacements: string[] = [];
  for (const registration of browsers.map((browser) => new Registration(browser))) {
    const obstacle = await makeWay(context, registration);
    if (!obstacle) {
      const { name } = registration.browser;
      const earlierVault = (await registration.settings())?.vault;
      await registration.install(settings);
      installed.push(name);
      if (earlierVault !== undefined && earlierVault !== settings.vault) {
        replacements.push(
          `this replaces ${earlierVault}, which a running ${name} keeps ` +
            "until you restart it or reload the extension",
        );
      }
    }
    findings.push(...obstacle ? [obstacle] : await checkRegistration(registration));
  }
  if (installed.length > 0) {
    note(`registered with ${installed.join(", ")}, for ${settings.vault}`);
    for (const replacement of replacements) note(replacement);
    await noteHowToPair(installed, settings.vault);
  }
  noteFindings(findings);
  return exitCodeFor(findings);
}

/** Says how to pair those of the browsers that have no pairing with the vault yet. */
async function noteHowToPair(browsers: readonly string[], vault: string): Promise<void> {
  const pairings = (await new Pairings(browserFolder()).list()).filter((one) =>
    one.vault === vault
  );
  const unpaired = browsers.filter((name) => !pairings.some(({ browser }) => browser === name));
  if (unpaired.length === 0) return;
  const where = unpaired.length < browsers.length ? `in ${unpaired.join(", ")}, ` : "";
  note(`${where}add KeePassXC-Browser from the browser's store, click its icon, and then Connect`);
}

/** Asks before another program's manifest is replaced. Gives a finding if it is to stay. */
async function makeWay(
  { person }: Context,
  registration: Registration,
): Promise<Finding | undefined> {
  const owner = await registration.owner();
  if (owner.kind !== "other") return;
  const taken = `${registration.browser.name} starts ${owner.program ?? "another program"}`;
  const canAsk = await person.interactive();
  if (canAsk) {
    note(`${taken} for the extension, which can have only one host`);
    if (await person.confirm("Replace it, until `tuck browser uninstall`? ")) return;
  }
  return {
    severity: "problem",
    message: `${taken}, and tuck has left it so`,
    hint: canAsk
      ? "to replace it after all, run this again and answer yes"
      : `to replace it, agree on a terminal, or remove ${registration.manifest}`,
  };
}

async function uninstall(_context: Context, names: string[]): Promise<void> {
  const pairings = new Pairings(browserFolder());
  let wasRegistered = false;
  for (const browser of names.length > 0 ? named(names) : knownBrowsers()) {
    const outcome = await new Registration(browser).uninstall();
    // This also cuts off a host that is still running.
    const own = (await pairings.list()).filter((pairing) => pairing.browser === browser.name);
    await pairings.forget(own.map(({ name }) => name));
    if (outcome === "nothing") continue;
    wasRegistered = true;
    const earlier = outcome === "restored" ? "; the host that it had before is back" : "";
    note(`removed tuck from ${browser.name}${earlier}`);
  }
  if (!wasRegistered) note("tuck was not registered; nothing was removed");
}

async function forget(_context: Context, names: string[]): Promise<void> {
  if (names.length === 0) {
    throw new UsageError("NAME is missing", { hint: "`tuck browser` lists the pairings" });
  }
  await new Pairings(browserFolder()).forget(names);
  note(`${names.join(", ")} is no longer paired`);
}

async function host(context: Context, names: string[]): Promise<void> {
  if (names.length !== 1 || Deno.stdin.isTerminal()) {
    throw new UsageError("this command is for a browser, which writes its requests to stdin", HELP);
  }
  await serve(Deno.stdin.readable, Deno.stdout, {
    browser: named(names)[0].name,
    vault: context.vaultPath,
    pairings: new Pairings(browserFolder()),
    caller: caller(context),
    explain,
  });
}

/** Lists each browser and pairing, and then checks each vault that a browser was given. */
async function report(context: Context): Promise<number> {
  const rows: string[] = [];
  const findings: Finding[] = [];
  const vaults = new Map<string, HostSettings>();
  for (const browser of knownBrowsers()) {
    const registration = new Registration(browser);
    const [owner, settings] = [await registration.owner(), await registration.settings()];
    findings.push(...await checkRegistration(registration));
    if (owner.kind === "tuck" && settings) {
      const keys = settings.identityFiles?.map((path) => `, with the key ${path}`).join("") ?? "";
      rows.push(`${browser.name}: registered for ${settings.vault}${keys}`);
      vaults.set(settings.vault + keys, settings);
    } else if (owner.kind !== "nobody") {
      rows.push(`${browser.name}: starts ${owner.program ?? "another program"}`);
    } else if (browser.isFound) rows.push(`${browser.name}: not registered`);
  }
  const pairings = await new Pairings(browserFolder()).list();
  for (const { name, vault, since } of pairings) {
    rows.push(`pairing ${name}: since ${localTime(new Date(since))}, for ${vault}`);
  }
  await printLines(rows);
  if (vaults.size === 0 && findings.length === 0) {
    const message = "tuck is registered with no browser";
    findings.push({ severity: "problem", message, hint: "run `tuck browser install`" });
  }
  for (const { vault } of vaults.values()) {
    if (pairings.some((pairing) => pairing.vault === vault)) continue;
    const hint = "click the extension's icon, and then Connect";
    findings.push({ severity: "warning", message: `no browser is paired with ${vault} yet`, hint });
  }
  // These come before the passphrase, which only the last check needs.
  noteFindings(findings);
  for (const settings of vaults.values()) {
    const ofVault = await checkVault(context, settings);
    noteFindings(ofVault);
    findings.push(...ofVault);
  }
  return exitCodeFor(findings);
}

async function checkVault(context: Context, settings: HostSettings): Promise<Finding[]> {
  const { identityFiles, passphraseFile = context.flags["passphrase-file"] } = settings;
  const asHost = { ...caller(context), identityFiles, passphraseFile };
  using vault = new Access(settings.vault, asHost);
  const kind = await kindOf(vault);
  if (kind === undefined) return [];
  const ofKey = checkKey(settings, kind);
  if (ofKey.length > 0) return ofKey;
  try {
    const unasked = await refresh(vault);
    if (unasked === "locked") {
      note(`opening the vault ${vault.path}, to see which entries have no URL`);
    }
    const snapshot = typeof unasked === "object" ? unasked : await readSnapshot(vault);
    return checkEntries(snapshot?.entries.list() ?? []);
  } catch (error) {
    if (!context.person.gaveNoAnswer(error)) throw error;
    const message = `the vault ${vault.path} is locked, so no URL was checked`;
    return [{ severity: "warning", message }];
  }
}

function named(names: readonly string[]): Browser[] {
  return [...new Set(names.map((name) => name.toLowerCase()))].map((name) => {
    const browser = knownBrowsers().find((known) => known.name === name);
    if (browser) return browser;
    throw new UsageError("no such browser", {
      hint: didYouMean(name, allNames()) ?? `tuck knows ${allNames().join(", ")}`,
    });
  });
}

function allNames(): string[] {
  return knownBrowsers().map(({ name }) => name);
}

/** Says each finding once, since browsers share most of what can be wrong. */
function noteFindings(findings: readonly Finding[]): void {
  for (const [message, same] of Map.groupBy(findings, ({ message }) => message)) {
    note(same[0].severity === "warning" ? `warning: ${message}` : message);
    for (const hint of new Set(same.flatMap(({ hint }) => hint ?? []))) note(`hint: ${hint}`);
  }
}

function exitCodeFor(findings: readonly Finding[]): number {
  return findings.some(({ severity }) => severity === "problem") ? 1 : 0;
}
