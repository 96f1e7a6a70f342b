// rig
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { AppInstance } from 'gopi';
import { gpio } from 'gopi/gpio';
import { i2c } from 'gopi/i2c';
import { spi } from 'gopi/spi';
import { peer } from '../peers/index.js';
import { compare, nanosecondsEach, target } from './measure.js';

const [ADDRESS, REGISTER, EDGE_PIN] = [0x76, 0xf7, 17];
const [SYNC_CALLS, PROMISE_CALLS, SLOW_MS] = [10_000, 3000, 300];
const board = (command) => writeFileSync('/proc/vboard/control', command);

board('i2c 76 f7 0102030405060708');
const c = JSON.parse(execFileSync('build/bench/bus', { encoding: 'utf8' }));
const app = await AppInstance.open({ modules: [gpio, i2c, spi], configFile: false, args: ['-log.file=/dev/null'] });
const sensor = app.i2c.device(ADDRESS);
const converter = app.spi.device();
const sent = Buffer.of(1, 0x80, 0);

// Each library has a loop of its own, so that no call site is shared between them. Both modules are warm before either
// is measured, since they share code and an app can use both.
const ours = {
  block(count) {
    while (count-- > 0) sensor.readBlockSync(REGISTER, 8);
  },
  byte(count) {
    while (count-- > 0) sensor.readUint8Sync(REGISTER);
  },
  transfer(count) {
    while (count-- > 0) converter.transferSync(sent);
  },
  async promisedBlock(count) {
    while (count-- > 0) await sensor.readBlock(REGISTER, 8);
  },
  async promisedTransfer(count) {
    while (count-- > 0) await converter.transfer(sent);
  },
};
for (const run of Object.values(ours)) await run(1000);

async function i2cTimes() {
  const bus = peer('i2c-bus').openSync(1);
  const [promisified, buffer] = [bus.promisifiedBus(), Buffer.alloc(8)];
  const block = {
    'C, I2C_RDWR': c.block,
    'C, I2C_SMBUS': c.smbusBlock,
    gopi: await nanosecondsEach(SYNC_CALLS, ours.block),
    'i2c-bus': await nanosecondsEach(SYNC_CALLS, (count) => {
      while (count-- > 0) bus.readI2cBlockSync(ADDRESS, REGISTER, 8, buffer);
    }),
  };
  compare('I2C, write 1 byte and read 8, Sync', 'ns', block);
  target('at most 1.25 times C with I2C_RDWR', block.gopi <= 1.25 * c.block);

  const byte = {
    'C, I2C_RDWR': c.byte,
    'C, I2C_SMBUS': c.smbusByte,
    gopi: await nanosecondsEach(SYNC_CALLS, ours.byte),
    'i2c-bus': await nanosecondsEach(SYNC_CALLS, (count) => {
      while (count-- > 0) bus.readByteSync(ADDRESS, REGISTER);
    }),
  };
  compare('I2C, write 1 byte and read 1, Sync', 'ns', byte);
  target('at most 1.25 times C with I2C_RDWR', byte.gopi <= 1.25 * c.byte);

  const promised = {
    'i2c-bus': await nanosecondsEach(PROMISE_CALLS, async (count) => {
      while (count-- > 0) await promisified.readI2cBlock(ADDRESS, REGISTER, 8, buffer);
    }),
    gopi: await nanosecondsEach(PROMISE_CALLS, ours.promisedBlock),
  };
  compare('I2C, write 1 byte and read 8, awaited', 'ns', promised);
  target('at most 0.7 times i2c-bus', promised.gopi <= 0.7 * promised['i2c-bus']);
  bus.closeSync();
}

async function spiTimes() {
  const device = peer('spi-device').openSync(0, 0);
  const message = [{ byteLength: 3, sendBuffer: sent, receiveBuffer: Buffer.alloc(3), speedHz: 1_000_000 }];
  const blocking = {
    C: c.spi,
    gopi: await nanosecondsEach(SYNC_CALLS, ours.transfer),
    'spi-device': await nanosecondsEach(PROMISE_CALLS, (count) => {
      while (count-- > 0) device.transferSync(message);
    }),
  };
  compare('SPI, 3 bytes, Sync', 'ns', blocking);
  target('at most 1.3 times C', blocking.gopi <= 1.3 * blocking.C);

  const promised = {
    'spi-device': await nanosecondsEach(PROMISE_CALLS, async (count) => {
      while (count-- > 0) await new Promise((resolve) => device.transfer(message, resolve));
    }),
    gopi: await nanosecondsEach(PROMISE_CALLS, ours.promisedTransfer),
  };
  compare('SPI, 3 bytes, awaited', 'ns', promised);
  target('at most 0.7 times spi-device', promised.gopi <= 0.7 * promised['spi-device']);
  device.closeSync();
}

/** The worst lateness, in microseconds, of a 5 ms timer and of edges 5 ms apart while `work` runs. */
async function lateness(work) {
  const worst = { timer: 0, edge: 0 };
  const note = (kind, due) => (worst[kind] = Math.max(worst[kind], 1000 * (app.clock.now() - due)));
  const pin = app.gpio.input(EDGE_PIN, { edge: 'both' });
  pin.listen(({ timestamp }) => note('edge', timestamp));
  let cancel;
  const tick = (due) => (cancel = app.clock.at(due, () => (note('timer', due), tick(app.clock.now() + 5))));
  tick(app.clock.now() + 5);
  board(`burst ${EDGE_PIN} ${SLOW_MS / 5} 5000`);
  await work();
  await setTimeout(20);
  cancel();
  pin.close();
  return worst;
}

async function slowCalls() {
  board(`stretch 76 ${SLOW_MS}`);
  board(`spi slow ${SLOW_MS}`);
  await lateness(() => setTimeout(SLOW_MS));
  const idle = await lateness(() => setTimeout(SLOW_MS));
  const slow = await lateness(() => Promise.all([sensor.readUint8(REGISTER), converter.transfer(sent)]));
  const blocked = await lateness(() => sensor.readUint8Sync(REGISTER));
  for (const kind of ['timer', 'edge']) {
    compare(`The latest ${kind}, while calls take ${SLOW_MS} ms`, 'µs', {
      'no call': idle[kind],
      'I2C and SPI, awaited': slow[kind],
      'I2C, Sync': blocked[kind],
    });
    target('awaited calls add less than 1 ms', slow[kind] < idle[kind] + 1000);
  }
}

await i2cTimes();
await spiTimes();
await slowCalls();
await app.close();
