// Infrared devices on the rig, worked from the other side by ir-ctl.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { scratchFile } from './files.js';
import { startCommand } from './programs.js';
import { board, tool } from './rig.js';

const LOOPBACK = '/dev/lirc0';
const HIDDEN = '/dev/hidden-loopback';

/** Leaves just these devices in /dev, numbered in this order. The transceiver is the kernel's loopback. */
export function setDevices(...kinds) {
  board('infrared off');
  if (existsSync(HIDDEN)) renameSync(HIDDEN, LOOPBACK);
  if (!kinds.includes('transceiver')) renameSync(LOOPBACK, HIDDEN);
  for (const kind of kinds) if (kind !== 'transceiver') board(`infrared ${kind}`);
}

/** Sets the devices for one test, and afterwards puts the machine back as it was. */
export function useDevices(t, ...kinds) {
  setDevices(...kinds);
  board('clear');
  t.after(() => {
    setDevices('transceiver');
    tool('ir-ctl', '-d', LOOPBACK, '--carrier-range=1-1000000', '--no-measure-carrier');
  });
}

/** The path of the device that ir-ctl says can `send` or `receive`. */
export const stockDevice = (verb) =>
  readdirSync('/dev')
    .filter((name) => /^lirc\d+$/.test(name))
    .map((name) => `/dev/${name}`)
    .find((path) => tool('ir-ctl', '-d', path, '--features').includes(`Device can ${verb} raw IR`));

/** Runs ir-ctl on the transmitter, without blocking the event loop. */
export async function irCtl(t, ...args) {
  const { status, stderr } = await startCommand(t, ['ir-ctl', '-d', stockDevice('send'), ...args]).finished;
  assert.equal(status, 0, stderr);
}

/** Has ir-ctl send timings. */
export function shine(t, pulses, carrier = 38000) {
  const lines = pulses.map((length, index) => `${index % 2 ? 'space' : 'pulse'} ${length}\n`);
  return irCtl(t, `--carrier=${carrier}`, `--send=${scratchFile(t, lines.join(''))}`);
}
