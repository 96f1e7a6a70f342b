// Machines made of namespaces, with no way out of the test: their only links are veth pairs to each other.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { scratchFile } from './files.js';
import { startCommand } from './programs.js';

const POLICY = '/usr/sbin/policy-rc.d';

/** Installs Avahi so that its daemon does not start on the real network, now or at the next boot. */
export function needAvahi() {
  const install = () => execFileSync('scripts/need-packages', ['avahi-daemon', 'avahi-utils', 'dbus', 'iproute2']);
  if (existsSync('/usr/sbin/avahi-daemon')) return void install();
  const hadPolicy = existsSync(POLICY);
  if (!hadPolicy) writeFileSync(POLICY, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  try {
    const { status } = spawnSync(POLICY, ['avahi-daemon', 'start']);
    assert.equal(status, 101, `${POLICY} would let Avahi start. Install avahi-daemon yourself first.`);
    install();
    spawnSync('systemctl', ['disable', 'avahi-daemon.service', 'avahi-daemon.socket']);
  } finally {
    if (!hadPolicy) rmSync(POLICY);
  }
}

/** Makes a machine with a host name, network, /run and /sys of its own. It needs root. */
export async function machine(t, hostName) {
  const setUp = `mount -t tmpfs none /run; mount -t sysfs none /sys; mkdir /run/dbus; hostname ${hostName}; ip link set lo up`;
  const holder = startCommand(t, [
    'unshare',
    '--net',
    '--mount',
    '--uts',
    'sh',
    '-ec',
    `${setUp}; echo ready; exec cat`,
  ]);
  await holder.printed(/ready/);
  const { pid } = holder.child;
  assert.notEqual(readlinkSync(`/proc/${pid}/ns/net`), readlinkSync('/proc/self/ns/net'));
  const enter = ['-t', String(pid), '--net', '--mount', '--uts', '--wd'];
  const start = (...command) => startCommand(t, ['nsenter', ...enter, ...command]);
  const sh = (script) => execFileSync('nsenter', [...enter, 'sh', '-ec', script], { encoding: 'utf8' });

  async function startAvahi(settings = '') {
    await start('dbus-daemon', '--system', '--nofork', '--nopidfile', '--print-address').printed(/unix:/);
    const config = scratchFile(t, `[server]\nuse-ipv6=yes\n${settings}\n[wide-area]\nenable-wide-area=no\n`);
    const daemon = start('avahi-daemon', '--no-drop-root', '--no-chroot', '--no-rlimits', '--debug', '-f', config);
    await daemon.printed(/Server startup complete/);
    return daemon;
  }
  return { pid, start, sh, startAvahi };
}

/** Joins two machines by a cable, and gives them the addresses 1 and 2 in `prefix`, if there is one. */
export function cable(one, two, { name = 'eth0', prefix = '192.0.2' } = {}) {
  one.sh(`ip link add ${name} type veth peer name ${name} netns ${two.pid}`);
  for (const [index, each] of [one, two].entries()) {
    if (prefix) each.sh(`ip address add ${prefix}.${index + 1}/24 dev ${name}`);
    each.sh(`ip link set ${name} up`);
  }
}
