import type { ChipHandle } from '../../common/chip-handle.js';
import type { Transaction } from '../backend.js';
import type { Connection, I2cBuses } from '../buses.js';
import type { DeviceSettings } from '../checks.js';
import type { I2cScanResult } from '../types.js';
import type { Operation } from './operations.js';
import type { I2cFuncs } from './types.js';

/** What the three forms of i2c-bus's interface share. As there, a closed bus opens again when it is used. */
export class AdapterCore {
  readonly #buses: I2cBuses;
  readonly #settings: DeviceSettings;
  readonly #chips = new Map<number, ChipHandle<Transaction>>();
  #hold: Connection | undefined;

  constructor(buses: I2cBuses, settings: DeviceSettings) {
    this.#buses = buses;
    this.#settings = settings;
    this.#hold = buses.hold(settings.bus);
  }

  async run<T>({ address, transaction, result }: Operation<T>): Promise<T> {
    await this.#chip(address).run(transaction ? [transaction] : []);
    return result();
  }

  runSync<T>({ address, transaction, result }: Operation<T>): T {
    this.#chip(address).runAllSync(transaction ? [transaction] : []);
    return result();
  }

  async scan(first?: number, last = first): Promise<number[]> {
    return answering(await this.#buses.scan(this.#settings.bus, first ?? 0x03, last ?? 0x77, this.#settings.force));
  }

  scanSync(first?: number, last = first): number[] {
    return answering(this.#buses.scanSync(this.#settings.bus, first ?? 0x03, last ?? 0x77, this.#settings.force));
  }

  /** Tells what works through this interface, which can be less than the controller has. */
  functions(): I2cFuncs {
    const { port } = (this.#hold ??= this.#buses.hold(this.#settings.bus));
    return Object.freeze({
      i2c: port.hasRaw,
      smbusQuick: port.hasQuick,
      ...{ smbusReceiveByte: true, smbusReadByte: true, smbusReadWord: true, smbusReadI2cBlock: true },
      ...{ smbusSendByte: true, smbusWriteByte: true, smbusWriteWord: true, smbusWriteI2cBlock: true },
      ...{ smbusWriteBlock: true, smbusReadBlock: false, smbusProcCall: false, smbusBlockProcCall: false },
      ...{ tenBitAddr: false, protocolMangling: false, smbusPec: false },
    });
  }

  async close(): Promise<void> {
    const handles = [...this.#chips.values(), ...(this.#hold ? [this.#hold.handle] : [])];
    this.#chips.clear();
    this.#hold = undefined;
    await Promise.all(handles.map((handle) => handle.close()));
  }

  closeSync(): void {
    for (const handle of this.#chips.values()) handle.finishSync();
    void this.close();
  }

  #chip(address: number): ChipHandle<Transaction> {
    const handle = this.#chips.get(address) ?? this.#buses.open(address, this.#settings).handle;
    this.#chips.set(address, handle);
    return handle;
  }
}

function answering(results: readonly I2cScanResult[]): number[] {
  return results.filter(({ busy }) => !busy).map(({ address }) => address);
}
