// The shell script that installs a release on the Pi, and rolls one back. It travels in every release.
import type { Arch } from './downloads.js';
import { ELF_MACHINES } from './platform.js';
import type { Service } from './project.js';

/** The installer's exit status when a release did not come up, and the one before runs again. */
export const WENT_BACK = 3;

/** Shell functions: `machine FILE` prints an ELF file's architecture, and `system_node` a Node that a service can run. */
export const NODE_FUNCTIONS = String.raw`machine() { od -An -tu1 -j18 -N1 "$1" | tr -d ' '; }
system_node() {
  for candidate in /usr/local/bin/node /usr/bin/node; do
    # A service cannot read home folders, which is where nvm puts Node.
    case $(readlink -f "$candidate") in /home/* | /root/*) continue ;; esac
    case $("$candidate" --version 2>/dev/null) in
      v20.[0-4].*) ;;
      v[2-9][0-9].*) echo "$candidate"; return ;;
    esac
  done
}`;

const FUNCTIONS = String.raw`say() { printf '%s\n' "$*" 2>/dev/null || true; }
fail() { say "$*" >&2; exit 1; }
state() { systemctl show --property=ActiveState,InvocationID "$unit"; }
running() { sed -n 's|^WorkingDirectory=.*/releases/\([0-9]*\)/app$|\1|p' "$unit_file" 2>/dev/null || true; }
before() { cat "$home/releases/$1/previous" 2>/dev/null || true; }
newest() { ls "$home/releases" | sort -n | tail -n 1; }

# The unit names its release by number, so renaming it into place is the whole switch.
switch_to() {
  cp "$home/releases/$1/service" "$unit_file.new" && sync "$unit_file.new" && mv "$unit_file.new" "$unit_file" &&
    ln -sfn "releases/$1" "$home/current.new" && mv -T "$home/current.new" "$home/current" &&
    systemctl daemon-reload
}

# An app can report that it is ready and fail a moment later.
comes_up() {
  systemctl start "$unit" 2>/dev/null || return 1
  at_first=$(state)
  case $at_first in *ActiveState=active*) sleep 3 ;; *) return 1 ;; esac
  [ "$(state)" = "$at_first" ]
}

# Runs release $1, or else says why not and goes back to release $2.
activate() {
  say "Starting release $1"
  systemctl stop "$unit" 2>/dev/null || true
  journalctl --sync 2>/dev/null || true
  cursor=$(journalctl --quiet --lines=1 --output=cat --show-cursor 2>/dev/null | sed -n '$s/^-- cursor: //p')
  if switch_to "$1" && comes_up; then
    systemctl --quiet is-enabled "$unit" || systemctl --quiet enable "$unit" ||
      fail "Release $1 is running, but will not start at boot."
    sync
    say "Release $1 is running as $unit"
    return
  fi
  systemctl stop "$unit" 2>/dev/null || true
  journalctl --sync 2>/dev/null || true
  say "Release $1 did not come up. Its log:" >&2
  journalctl --quiet --no-hostname --unit="$unit" $([ -z "$cursor" ] || echo "--after-cursor=$cursor") | tail -n 40 >&2 || true
  if [ -z "$2" ]; then
    rm -f "$unit_file" "$home/current"
    systemctl daemon-reload
    systemctl reset-failed "$unit" 2>/dev/null || true
    say 'There is no earlier release, so the service was removed.' >&2
  # On a full disk no unit can be written, but the old one is still in place.
  elif { [ "$(running)" = "$2" ] || switch_to "$2"; } && comes_up; then
    say "Went back to release $2, which is running." >&2
    outcome=$went_back
    return
  else
    say "Went back to release $2, which did not come up either." >&2
  fi
  outcome=1
}

# Keeps the running release and those before it, and the newest, whose files the next upload builds on.
prune() {
  kept=" $(newest) " next=$(running) count=0
  while [ -n "$next" ] && [ $count -lt $keep ]; do
    kept="$kept$next " next=$(before "$next") count=$((count + 1))
  done
  for old in $(ls "$home/releases"); do
    case $kept in *" $old "*) ;; *) mv -T "$home/releases/$old" "$home/partial" && rm -rf "$home/partial" ;; esac
  done
}

# Nothing that runs is touched until the new release is whole and on the disk.
assemble() {
  trap 'rm -rf "$home/partial"' EXIT
  cp -R "$here" "$home/partial" || fail "Cannot copy the release to $home. Is the disk full?"
  chmod -R u=rwX,go=rX "$home/partial"
  if [ -f "$here/reused" ]; then
    (cd "$home/releases/$(cat "$here/base")" && xargs -0 -r cp -l --parents -t "$home/partial" <"$here/reused") ||
      fail 'The release that this upload builds on has gone. Deploy again.'
  fi
  cd "$home/partial"
  rm -f reused base
  sha256sum --check --quiet sums >&2 || fail 'The release is damaged. Copy or deploy it again.'
  if grep -q '^[0-9a-f]*  \./node$' sums; then
    ./node --version >/dev/null || fail "The release's Node does not run here. Install Node 20.5 or later, and use -node=system."
    node=$home/releases/$1/node actual=$(machine node)
  else
    node=$(system_node)
    [ -n "$node" ] || fail 'There is no Node 20.5 or later in /usr/local/bin or /usr/bin. Make the release with -node=bring.'
    actual=$("$node" -p process.arch)
  fi
  case $actual in "$arch" | "$elf") ;; *) fail "This release is for $arch. Make it with -arch=$actual." ;; esac
  sed "s|^WorkingDirectory=@release@|WorkingDirectory=$home/releases/$1|; s|^ExecStart=@node@|ExecStart=$node|" unit >service
  for group in $(sed -n 's/^SupplementaryGroups=//p' unit); do
    getent group "$group" >/dev/null && continue
    say "This machine has no group $group, so the app runs without it. \"gopi doctor\" says how to set it up." >&2
    sed -i "/^SupplementaryGroups=$group\$/d" service
  done
  running >previous
  cd /
  sync
  mv -T "$home/partial" "$home/releases/$1"
}

[ "$(id -u)" = 0 ] || fail 'Run this with sudo.'
[ -d /run/systemd/system ] || fail 'This machine does not run systemd. Start the app with the script "run" instead.'
here=$(cd "$(dirname "$0")" && pwd -P)
unit_file=/etc/systemd/system/$unit
outcome=0
umask 022
# A lost connection must not stop a switch halfway.
trap '' HUP INT PIPE
mkdir -p "$home/releases"
exec 9>"$home/lock"
flock -n 9 || fail 'Another deploy or rollback of this app is under way. Try again when it has ended.'
rm -rf "$home/partial"
current=$(running)

case $* in
  '')
    number=$(($(newest) + 1))
    assemble $number
    activate $number "$current"
    prune
    ;;
  rollback)
    earlier=$(before "$current")
    [ -n "$earlier" ] && [ -d "$home/releases/$earlier" ] || fail "There is no release before release $current."
    activate "$earlier" "$current"
    ;;
  *) fail 'Usage: sudo sh install [rollback]' ;;
esac
exit $outcome
`;

/** Writes the script. None of the values that go into it needs quoting. */
export function installer({ unit, folder }: Service, arch: Arch, keep: number): string {
  return [
    '#!/bin/sh',
    '# "sudo sh install" makes this release the running service. "sudo sh install rollback" goes back by one.',
    'set -eu',
    `unit=${unit} home=${folder} arch=${arch} elf=${ELF_MACHINES[arch]} keep=${keep} went_back=${WENT_BACK}`,
    '',
    NODE_FUNCTIONS,
    FUNCTIONS,
  ].join('\n');
}
