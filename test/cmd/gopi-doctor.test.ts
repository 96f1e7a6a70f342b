import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { hardware } from 'gopi/hardware';
import { simulated } from 'gopi/testing';
import { examine } from '../../cmd/gopi/commands/doctor.js';
import { checkDevices, checkPackages, combineAlternatives } from '../../cmd/gopi/doctor/checks.js';
import { Machine } from '../../cmd/gopi/doctor/machine.js';
import { groupsOf, needsOf } from '../../cmd/gopi/doctor/needs.js';
import { entryPoints } from '../../scripts/entry-points.js';
import { openApp } from '../support/apps.js';
import { scratchFolder } from '../support/files.js';

const check = (module, root) => checkDevices(needsOf([module])[0], new Machine(root), true);

test('a missing device gets its line for the config.txt that this system has', (t) => {
  const stock = scratchFolder(t, { 'boot/config.txt': '#dtparam=spi=on\n', 'dev/i2c-20': '', 'dev/spidev10.0': '' });
  assert.equal(check('spi', stock).fix, 'Add dtparam=spi=on to /boot/config.txt, and reboot.');
  assert.match(check('i2c', stock).fix, /^Add dtparam=i2c_arm=on .* i2c-dev must be in \/etc\/modules/);
  const edited = scratchFolder(t, { 'boot/config.txt': '', 'boot/firmware/config.txt': 'dtparam=spi=on\r\n' });
  assert.match(check('spi', edited).fix, /^\/boot\/firmware\/config.txt has dtparam=spi=on already.*reboot/);
});

test('a display is a card or else a framebuffer, and whoever has the card is named', (t) => {
  assert.deepEqual(check('display', scratchFolder(t, { 'dev/fb0': '' })), {
    status: 'ok',
    detail: '/dev/fb0.',
    fix: null,
  });
  const root = scratchFolder(t, { 'dev/dri/card1': '', 'proc/9999999/comm': 'labwc\n' });
  mkdirSync(join(root, 'proc/9999999/fd'));
  symlinkSync('/dev/dri/card1', join(root, 'proc/9999999/fd/7'));
  const { status, detail } = check('display', root);
  assert.deepEqual([status, detail], ['warning', '/dev/dri/card1 is open in labwc (process 9999999).']);
  assert.deepEqual(new Set(groupsOf(['display'])), new Set(['video', 'render', 'i2c']));
});

test('keymaps work with a keyboard and no infrared, but not with neither', (t) => {
  const { anyOne, uses } = needsOf(['keymap']).find(({ module }) => module === 'keymap');
  const verdict = (files) => combineAlternatives(uses.map((module) => check(module, scratchFolder(t, files))));
  const { status, fix } = verdict({ 'dev/input/event0': '' });
  assert.deepEqual([anyOne, status, verdict({}).status], [true, 'warning', 'error']);
  assert.match(fix, /^Add dtoverlay=gpio-ir/);
});

test('only the missing packages are in the install command', () => {
  assert.equal(checkPackages(['a', 'b', 'c'], (name) => name === 'b').fix, 'Run "npm install a c".');
});

test('every module gets a verdict, and a weak supply or a hot board a warning', async (t) => {
  const app = await openApp(t, { modules: [hardware], args: ['-sim'] });
  const verdicts = async () => new Map((await examine(app.hardware, new Machine())).map((row) => [row.name, row]));
  const healthy = await verdicts();
  for (const { name } of entryPoints) {
    if (!['index', 'testing'].includes(name)) assert.equal(healthy.get(name)?.status, 'ok', name);
  }
  Object.assign(simulated(app.hardware), { underVoltage: true, temperatureCelsius: 83 });
  const { status, detail, fix } = (await verdicts()).get('hardware');
  assert.match(`${status} ${detail} ${fix}`, /^warning Under-voltage.*83 °C.*stronger power supply.*fan/);
});
