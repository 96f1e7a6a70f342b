import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Worker } from 'node:worker_threads';
import { RegistersGpio } from '../../../modules/gpio/registers/backend.js';
import { LAYOUTS } from '../../../modules/gpio/registers/map.js';
import { MappedRegisters } from '../../../modules/gpio/registers/register-file.js';
import { gpioContract } from '../../contract/gpio.js';
import { openOverSimulator } from '../../support/simulated-gpio.js';

// The registers that act on wires, as [first pin, pin count, set, clear, level], from each SoC's data sheet.
const BANKS = {
  'pinctrl-bcm2711': [
    [0, 32, 0x1c, 0x28, 0x34],
    [32, 26, 0x20, 0x2c, 0x38],
  ],
  'pinctrl-rp1': [
    [0, 28, 0x12000, 0x13000, 0x10008],
    [28, 6, 0x16000, 0x17000, 0x14008],
    [34, 20, 0x1a000, 0x1b000, 0x18008],
  ],
};

function wiredRegisters(banks, wires) {
  const words = {};
  const wiresOf = ([first, count]) => wires.all.slice(first, first + count);
  return {
    load(offset) {
      const bank = banks.find(([, , , , level]) => level === offset);
      return bank ? wiresOf(bank).reduce((word, { level }, bit) => word | (level << bit), 0) : (words[offset] ?? 0);
    },
    store(offset, value) {
      words[offset] = value;
      const bank = banks.find(([, , set, clear]) => set === offset || clear === offset);
      for (const [bit, wire] of bank ? wiresOf(bank).entries() : []) {
        if ((value >>> bit) & 1 && wire.output !== undefined) wire.output = Number(offset === bank[2]);
        wires.settle(wire);
      }
    },
  };
}

for (const [label, banks] of Object.entries(BANKS)) {
  const wrap = (kernel) =>
    new RegistersGpio(kernel, new (LAYOUTS.get(label).Registers)(wiredRegisters(banks, kernel.wires)));
  gpioContract(`registers, on a model of ${label}`, (t) => openOverSimulator(t, wrap));
}

function view(label, words = {}) {
  const [touched, stores] = [new Set(), []];
  const registers = new (LAYOUTS.get(label).Registers)({
    load: (offset) => (touched.add(offset), words[offset] ?? 0),
    store: (offset, value) => (touched.add(offset), stores.push([offset, value])),
  });
  return {
    registers,
    touched,
    stores,
    describe: (pin) => [registers.mode(pin), registers.level(pin), registers.pull(pin)],
  };
}

describe('the registers', () => {
  test('of a BCM2711 give function, level and pull', () => {
    const { describe } = view('pinctrl-bcm2711', {
      0x00: 4 << 6,
      0x04: (1 << 21) | (2 << 24),
      0x34: 1 << 17,
      0x38: 1 << 8,
      0xe4: 1 << 4,
      0xe8: 2 << 4,
    });
    assert.deepEqual([2, 17, 18, 40].map(describe), [
      ['alt0', 0, 'up'],
      ['output', 1, 'off'],
      ['alt5', 0, 'down'],
      ['input', 1, 'off'],
    ]);
  });

  test('of an RP1 give them in each of its banks', () => {
    const words = {
      0x8c: 5,
      0x10004: 1 << 17,
      0x10008: 1 << 17,
      0x20048: 0x48,
      0x94: 3,
      0x2004c: 0x44,
      0x800c: 31,
      0x4004: 5,
      0x14008: 1,
      0x24004: 0x40,
    };
    const expected = [
      ['output', 1, 'up'],
      ['alt3', 0, 'down'],
      ['input', 1, 'off'],
      ['none', null, 'off'],
    ];
    assert.deepEqual([17, 18, 28, 35].map(view('pinctrl-rp1', words).describe), expected);
  });

  test('of a BCM2835 take a pull by a clock pulse, with up and down the other way round', () => {
    const { registers, stores } = view('pinctrl-bcm2835');
    registers.setPull(35, 'up');
    assert.deepEqual(stores, [
      [0x94, 2],
      [0x9c, 8],
      [0x94, 0],
      [0x9c, 0],
    ]);
  });

  test('that detect edges are never touched', () => {
    for (const label of ['pinctrl-bcm2835', 'pinctrl-bcm2711']) {
      const { registers, touched } = view(label);
      for (let pin = 0; pin < 54; pin++) {
        for (const offset of Object.values({ ...registers.address(pin), bit: 0 })) touched.add(offset);
        registers.setMode(pin, 'alt0');
        registers.setPull(pin, 'up');
        registers.level(pin);
      }
      assert.deepEqual(
        [...touched].filter((offset) => offset >= 0x40 && offset <= 0x8c),
        [],
      );
    }
  });

  test('see every access of optimised code: no store is merged with the next, and no load is hoisted', async (t) => {
    const memory = new SharedArrayBuffer(12);
    // The other side answers only once it has seen, late in the run, the value that each round overwrites at once.
    const watcher = `const words = new Int32Array(require('node:worker_threads').workerData);
      while (Atomics.load(words, 2) === 0 || Atomics.load(words, 0) !== 1);
      Atomics.store(words, 1, 1);`;
    const worker = new Worker(watcher, { eval: true, execArgv: [], workerData: memory });
    t.after(() => worker.terminate());
    const file = new MappedRegisters(memory);
    const spin = (rounds) => {
      while (rounds-- > 0 && file.load(4) === 0) {
        file.store(0, 1);
        file.store(0, 2);
      }
      return rounds >= 0;
    };
    for (let warmUp = 0; warmUp < 20; warmUp++) spin(200_000);
    file.store(8, 1);
    assert.equal(spin(1e9), true);
  });
});
