import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { gopi, program, startNode } from '../support/programs.js';

describe('the bus commands and examples, simulated', { concurrency: 2 }, () => {
  const prints = (command, expected) =>
    test(`gopi ${command}`, async (t) => {
      const { status, stdout, stderr } = await gopi(t, '-sim', ...command.split(' '));
      if (expected instanceof RegExp) assert.match(`${status} ${stdout}${stderr}`, expected);
      else assert.deepEqual([status, JSON.parse(stdout)], [0, expected]);
    });

  prints('i2c detect -json', [{ bus: 1, address: 0x76, busy: false }]);
  prints('i2c get 0x76 0xd0 -length 2', /^0 0xd0 0xd1\n$/);
  prints('i2c get 118 0xfe -type int16be -json', {
    bus: 1,
    address: 118,
    register: 254,
    bytes: [254, 255],
    values: [-257],
  });
  prints('i2c set -json -type int16le -- 0x76 1 -2', {
    bus: 1,
    address: 118,
    register: 1,
    bytes: [254, 255],
    values: [-2],
  });
  prints('i2c get 0x40', /^255 .*0x40 on bus 1 did not acknowledge/);
  prints('i2c set 0x76 1 256', /^255 .*256 does not fit uint8/);
  prints('spi transfer 010', /^255 .*BYTE cannot be "010"/);
  prints('spi transfer 0x9f 0b11 -read 1 -mode 3 -spi.slave 1 -json', {
    ...{ bus: 0, chipSelect: 1, mode: 3, maxSpeedHz: 1_000_000, bitsPerWord: 8 },
    ...{ sent: [0x9f, 3], received: [0x9f, 3, 0] },
  });

  test('the thermometer prints its readings', async (t) => {
    const { stdout } = await startNode(t, [program('i2c-thermometer'), '-sim', '-count=2', '-interval=1ms']).finished;
    assert.equal(stdout, '21.50 °C\n21.50 °C\n');
  });

  test('the flash reader prints an identity and data', async (t) => {
    const { stdout } = await startNode(t, [program('spi-flash'), '-sim']).finished;
    assert.equal(stdout, `JEDEC ID ef4016\nData     ${Buffer.from('Hello from flash').toString('hex')}\n`);
  });
});
