// What differs by operating system: where each browser is, and where it looks for hosts.

import { TuckError, variable, xdgFolder } from "../../base/mod.ts";
import { stateFolder } from "../../vault/system.ts";

/** A browser that tuck knows, and what this machine has of it. */
export interface Browser {
  readonly name: string;
  /** Which form of manifest it reads. */
  readonly family: "firefox" | "chromium";
  /** Where it looks for the manifests of this user's hosts. */
  readonly manifestFolder: string;
  /** Whether it is installed, or has left a profile. */
  readonly isFound: boolean;
  /** The packaging in which this user has run it, if that confines it. */
  readonly sandbox?: "Snap" | "Flatpak";
}

interface Places {
  readonly programs: readonly string[];
  /** Its folder in ~/.config. */
  readonly linux: string;
  /** Its folder in ~/Library/Application Support. */
  readonly mac: string;
  readonly flatpak: string;
}

const BROWSERS: Readonly<Record<string, Places>> = {
  firefox: {
    programs: ["firefox", "firefox-esr"],
    linux: "mozilla/firefox",
    mac: "Firefox",
    flatpak: "org.mozilla.firefox",
  },
  chromium: {
    programs: ["chromium", "chromium-browser"],
    linux: "chromium",
    mac: "Chromium",
    flatpak: "org.chromium.Chromium",
  },
  chrome: {
    programs: ["google-chrome", "google-chrome-stable"],
    linux: "google-chrome",
    mac: "Google/Chrome",
    flatpak: "com.google.Chrome",
  },
  brave: {
    programs: ["brave-browser", "brave"],
    linux: "BraveSoftware/Brave-Browser",
    mac: "BraveSoftware/Brave-Browser",
    flatpak: "com.brave.Browser",
  },
  edge: {
    programs: ["microsoft-edge", "microsoft-edge-stable"],
    linux: "microsoft-edge",
    mac: "Microsoft Edge",
    flatpak: "com.microsoft.Edge",
  },
  vivaldi: {
    programs: ["vivaldi", "vivaldi-stable"],
    linux: "vivaldi",
    mac: "Vivaldi",
    flatpak: "com.vivaldi.Vivaldi",
  },
};

/** Every browser that tuck can register with, whether or not this machine has it. */
export function knownBrowsers(os: typeof Deno.build.os = Deno.build.os): Browser[] {
  if (os === "windows") throw new TuckError("tuck cannot register with a browser on Windows");
  const home = variable("HOME") ?? noHome();
  const isMac = os === "darwin";
  const settings = isMac
    ? `${home}/Library/Application Support`
    : xdgFolder("XDG_CONFIG_HOME") ?? `${home}/.config`;
  return Object.entries(BROWSERS).map(([name, { programs, linux, mac, flatpak }]) => {
    const profiles = `${settings}/${isMac ? mac : linux}`;
    const sandbox = exists(`${home}/snap/${name}`)
      ? "Snap"
      : exists(`${home}/.var/app/${flatpak}`)
      ? "Flatpak"
      : undefined;
    const isFound = exists(profiles) || sandbox !== undefined ||
      programs.some((program) => findProgram(program));
    if (name !== "firefox") {
      const manifestFolder = `${profiles}/NativeMessagingHosts`;
      return { name, family: "chromium", manifestFolder, isFound, sandbox };
    }
    // Firefox looks here even where its profiles are in ~/.config.
    const manifestFolder = isMac
      ? `${settings}/Mozilla/NativeMessagingHosts`
      : `${home}/.mozilla/native-messaging-hosts`;
    const hasOldProfiles = exists(`${home}/.mozilla/firefox`);
    return { name, family: "firefox", manifestFolder, isFound: isFound || hasOldProfiles, sandbox };
  });
}

/** Where tuck keeps the pairings, and the scripts that browsers start. */
export function browserFolder(): string {
  return `${stateFolder() ?? noHome()}/browser`;
}

/** The executable file at a path, or of that name in a list of folders such as `PATH`. */
export function findProgram(program: string, folders = variable("PATH") ?? ""): string | undefined {
  const paths = program.includes("/")
    ? [program]
    : folders.split(":").map((folder) => `${folder}/${program}`);
  return paths.find((path) => {
    const info = statOf(path);
    return info?.isFile && (info.mode! & 0o111) !== 0;
  });
}

/** Whether there is a file or a folder at a path. */
export function exists(path: string | URL): boolean {
  return statOf(path) !== undefined;
}

function statOf(path: string | URL): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

function noHome(): never {
  throw new TuckError("HOME is not set, so tuck cannot find the browsers' folders");
}
