#!/bin/sh
# The command that npm installs. Its first run builds tuck, and every run ends in `exec`, so the
# terminal, signals and exit code are tuck's own. A Node script cannot `exec`, and starts slower.
#
# package.json calls Deno optional only because Deno ignores that list. Under "dependencies",
# `deno task` would fetch a second Deno into every clone, and run the tasks with it.

tuck_root=$(readlink -f "$0") || exit
tuck_root=${tuck_root%/install/*}

# The build is kept in the package's folder, so npm deletes it when it upgrades the package.
[ -f "$tuck_root/.built/tuck" ] && . "$tuck_root/.built/tuck"

tuck_build=$tuck_root/.built
if [ ! -w "$tuck_root" ]; then
  tuck_build=${XDG_CACHE_HOME:-$HOME/.cache}/tuck$tuck_root
  [ -f "$tuck_build/tuck" ] && [ "$tuck_build/tuck" -nt "$tuck_root" ] && . "$tuck_build/tuck"
fi

# A build of a linked clone would outlive the next `git pull`.
if [ -e "$tuck_root/.git" ]; then
  echo "tuck: npm has only linked the clone $tuck_root" >&2
  echo "tuck: hint: there, run \`npm install -g --install-links .\`" >&2
  exit 1
fi

# A subshell, so that tuck itself still gets the folder and the variables that are changed here.
(
  cd "$tuck_root" || exit
  # Node's and Deno's variables could load code into the build, or stop it. The ones that say where
  # packages come from stay. `export -p` prints values too, so not every word is a name.
  set -f
  for word in $(export -p); do
    case ${word%%=*} in
      *[!A-Za-z0-9_]*) ;;
      DENO_DIR | DENO_AUTH_TOKENS | DENO_CERT | DENO_TLS_CA_STORE | NODE_EXTRA_CA_CERTS) ;;
      DENO_* | NODE_* | OTEL_* | RUST_* | COMPLETE) unset "${word%%=*}" ;;
    esac
  done

  deno=$(node -p 'require("deno/install_api.cjs").runInstall()' 2>/dev/null) || {
    echo "tuck: npm has installed no Deno for this system"
    echo "tuck: hint: install again without --omit=optional; on Linux, Deno needs glibc"
    exit 1
  }
  DENO_NO_UPDATE_CHECK=1 exec "$deno" run -q --no-config -RWE --allow-run \
    "$tuck_root/install/first_run.ts" "$tuck_build"
) </dev/null >&2 || exit
. "$tuck_build/tuck"
