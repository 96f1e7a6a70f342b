import assert from 'node:assert/strict';
import { test } from 'node:test';
import { simulated } from 'gopi/testing';
import { MAX_SEGMENTS } from '../../../modules/spi/backend.js';
import { checkSegments } from '../../../modules/spi/options.js';
import { pack } from '../../../modules/spi/packing.js';
import { CLOCK_MODE_BITS, IOCTL, messageRequest, TRANSFER } from '../../../modules/spi/uapi.js';
import { adviceFor } from '../../../modules/spi/wiring.js';
import { spiContract } from '../../contract/spi.js';
import { evaluateInC, needsLinux, structFacts } from '../../support/headers.js';
import { fc } from '../../support/property.js';
import { simulatedSpi } from '../../support/simulated-buses.js';

const TIMING = { maxSpeedHz: 1, bitsPerWord: 8, delayMicroseconds: 5 };

spiContract('simulator', simulatedSpi);

test("the struct and numbers are those of the kernel's header", { skip: needsLinux }, (t) => {
  const facts = {
    ...structFacts('spi_ioc_transfer', TRANSFER),
    ...Object.fromEntries(Object.entries(IOCTL).map(([name, value]) => [`SPI_IOC_${name}`, value])),
    'SPI_CPOL | SPI_CPHA': CLOCK_MODE_BITS,
    'SPI_IOC_MESSAGE(1)': messageRequest(1),
    [`SPI_IOC_MESSAGE(${MAX_SEGMENTS})`]: messageRequest(MAX_SEGMENTS),
    [`SPI_MSGSIZE(${MAX_SEGMENTS + 1})`]: 0,
  };
  assert.deepEqual(evaluateInC(t, ['linux/spi/spidev.h'], Object.keys(facts)), facts);
});

test('a missing chip select gets the config.txt line for its board', () => {
  const line = (bus, chipSelect, soc) => /dt\S+|No stock/.exec(adviceFor(bus, chipSelect, { soc }).whenMissing)[0];
  assert.deepEqual(
    [line(0, 1, 'BCM2837'), line(1, 2, 'BCM2712'), line(3, 0, 'BCM2711'), line(3, 1, 'BCM2712'), line(0, 2, null)],
    ['dtparam=spi=on', 'dtoverlay=spi1-3cs', 'dtoverlay=spi3-1cs', 'dtoverlay=spi3-2cs-pi5', 'No stock'],
  );
});

test('bad input is refused with its fix, before anything is sent', async (t) => {
  const { spi, wires } = await simulatedSpi(t);
  const badSettings = [{ mode: 4 }, { maxSpeedHz: 0 }, { bitsPerWord: 33 }, { delayMicroseconds: 65536 }, { split: 1 }];
  const chip = spi.device({ bitsPerWord: 12 });
  for (const settings of [...badSettings, { speed: 1 }, { chipSelect: -1 }, { miso: 0 }]) {
    assert.throws(() => spi.device(settings), { code: 'BadParameter' });
    await assert.rejects(chip.configure(settings), { code: 'BadParameter' });
  }
  const cases = [
    [/whole number of 12-bit words/, 'write', [1, 2, 3]],
    [/byte cannot be -1/, 'transfer', [0, -1]],
    [/Uint8Array/, 'transfer', 'ab'],
    [/length/, 'read', 2 ** 40],
    [/array of segments/, 'transaction', { read: 2 }],
    [/exactly one of/, 'transaction', [{ read: 2 }, { write: [1, 2], read: 2 }]],
    [/exactly one of/, 'transaction', [{}]],
    [/empty SPI segment/, 'transaction', [{ write: [], delayMicroseconds: 9 }]],
    [/"mode" is not an option/, 'transaction', [{ read: 2, mode: 1 }]],
  ];
  for (const [message, method, argument] of cases) {
    await assert.rejects(chip[method](argument), { code: 'BadParameter', message });
    assert.throws(() => chip[`${method}Sync`](argument), { code: 'BadParameter', message });
  }
  assert.deepEqual([wires.take(), chip.mode, chip.bitsPerWord], [[], 0, 12]);
});

test('any segments are packed into messages that spidev takes, with every byte and delay kept', () => {
  const limits = { bytes: 64, alignment: 8 };
  const segment = fc
    .tuple(fc.constantFrom('write', 'read', 'transfer'), fc.uint8Array({ maxLength: 150, size: 'max' }), fc.boolean())
    .map(([kind, bytes, deselect]) => ({
      [kind]: kind === 'read' ? bytes.length : bytes,
      deselect: deselect && bytes.length > 0,
    }));
  const property = fc.property(fc.array(segment, { maxLength: 6 }), (given) => {
    const segments = checkSegments(given, TIMING);
    const messages = pack(segments, limits);
    const room = (list, way) => list.reduce((sum, each) => sum + (each[way] ? Math.ceil(each.length / 8) * 8 : 0), 0);
    const fits = (list) => room(list, 'write') <= 64 && room(list, 'read') <= 64;
    assert.ok(messages.every((message) => fits(message) && !message.at(-1).deselect));
    assert.equal(messages.length <= 1, fits(segments));
    const bytes = (list, way) => list.flatMap((each) => [...(each[way] ?? [])]);
    for (const [index, piece] of messages.flat().entries()) piece.read?.fill(index + 1);
    for (const way of ['write', 'read']) assert.deepEqual(bytes(messages.flat(), way), bytes(segments, way));
    const delayed = (list) => list.filter(({ length, delayMicroseconds }) => length && delayMicroseconds).length;
    assert.equal(delayed(messages.flat()), delayed(segments));
  });
  fc.assert(property);
});

test("a user's chip can answer short, fail and be unplugged", async (t) => {
  const { spi } = await simulatedSpi(t);
  const [world, address] = [simulated(spi), { bus: 5 }];
  const own = world.attach({ transfer: () => [7], deselect: t.mock.fn() }, address);
  const chip = spi.device(address);
  assert.deepEqual(await chip.transfer([1, 2]), Uint8Array.of(7, 0));
  own.transfer = () => assert.fail('broken');
  await assert.rejects(chip.read(1), { code: 'AppError', message: /SPI 5\.0/ });
  assert.equal(own.deselect.mock.callCount(), 2);
  assert.throws(() => world.attach(own, address), { code: 'Busy' });
  world.unplug(address);
  assert.deepEqual(await chip.transfer([1]), Uint8Array.of(0));
});
