// What a test could set on the simulated board and its chips: their public numbers and booleans, and their registers.
import { GopiError, printable, simulation, type AppInstance } from '../../../src/index.js';
import { badValue, checkInteger, show } from '../../../src/internal.js';
import { checkBytes, hex } from '../../common/bytes.js';
import { driverOf } from '../../common/observing.js';
import type { SensorView } from '../protocol.js';

const MAX_VALUES = 32;

interface Sensor {
  readonly id: string;
  readonly name: string;
  readonly object: object;
}

/** Where a value is kept. */
type Place = readonly [holder: Record<string, unknown>, key: string];

function sensorsOf(app: AppInstance): Sensor[] {
  const [i2c, spi] = [driverOf(app, 'hw/i2c')?.[simulation], driverOf(app, 'hw/spi')?.[simulation]];
  const board = driverOf(app, 'hw/board')?.[simulation];
  return [
    ...(i2c?.chips ?? []).map(({ bus, address, chip }) => {
      return {
        id: `i2c-${bus}-${address}`,
        name: `I2C ${bus} ${hex(address)}`,
        object: chip,
      };
    }),
    ...(spi?.chips ?? []).map(({ bus, chipSelect, chip }) => {
      return { id: `spi-${bus}-${chipSelect}`, name: `SPI ${bus}.${chipSelect}`, object: chip };
    }),
    ...(board ? [{ id: 'board', name: 'Board', object: board }] : []),
  ];
}

const isSettable = (value: unknown): value is number | boolean => typeof value === 'boolean' || Number.isFinite(value);

function placesOf({ id, object }: Sensor): Map<string, Place> {
  const places = Object.entries(Object.getOwnPropertyDescriptors(object)).flatMap(
    ([key, { value, writable, enumerable }]: [string, TypedPropertyDescriptor<unknown>]): [string, Place][] => {
      if (!enumerable || key.startsWith('_')) return [];
      if (writable && isSettable(value)) return [[key, [object as Place[0], key]]];
      if (id === 'board' || !Array.isArray(value) || value.length > MAX_VALUES || !value.every(isSettable)) return [];
      return value.map((_, index) => [`${key}[${index}]`, [value as unknown as Place[0], String(index)]]);
    },
  );
  return new Map(places.slice(0, MAX_VALUES));
}

function registersOf({ object }: Sensor): Uint8Array | undefined {
  return 'registers' in object && object.registers instanceof Uint8Array ? object.registers : undefined;
}

function find(app: AppInstance, id: unknown): Sensor {
  const sensor = sensorsOf(app).find((each) => each.id === id);
  if (sensor) return sensor;
  throw new GopiError('NotFound', `There is no simulated sensor ${show(id)}. It may have been unplugged.`);
}

/** Lists the sensors that have something to set. */
export function viewSensors(app: AppInstance): SensorView[] {
  return sensorsOf(app).flatMap((sensor) => {
    const { id, name, object } = sensor;
    const values = Array.from(placesOf(sensor), ([key, [holder, field]]) => [key, holder[field] as number] as const);
    // A chip with values of its own works its registers out from them.
    const hasRegisters = values.length === 0 && registersOf(sensor) !== undefined;
    const className = (object as Partial<{ constructor: { name: string } }>).constructor?.name ?? '';
    const kind = printable(className.replace(/^_?(Simulated|Object$)/, ''));
    return values.length > 0 || hasRegisters
      ? { id, name, kind, values: Object.fromEntries(values), hasRegisters }
      : [];
  });
}

/** Sets one of the values that {@link viewSensors} lists. */
export function setSensor(app: AppInstance, id: unknown, name: unknown, value: unknown): void {
  const sensor = find(app, id);
  const [holder, key] = placesOf(sensor).get(name as string) ?? [];
  if (!holder || !key) throw new GopiError('NotFound', `${sensor.name} has no value ${show(name)}. Reload the page.`);
  const type = typeof holder[key];
  if (!isSettable(value) || typeof value !== type) throw badValue(String(name), value, `a ${type}`);
  holder[key] = value;
}

/** Writes to a chip's registers from outside. */
export function setRegisters(app: AppInstance, id: unknown, first: unknown, bytes: unknown): void {
  const sensor = find(app, id);
  const registers = registersOf(sensor);
  if (!registers) throw new GopiError('NotFound', `${sensor.name} has no registers. Reload the page.`);
  const data = checkBytes('The bytes', bytes);
  registers.set(data, checkInteger('The first register', first, 0, registers.length - data.length));
}
