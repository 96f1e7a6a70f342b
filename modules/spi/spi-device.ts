// The back end on the spi-device package.
import { systemCode } from '../../src/internal.js';
import type { Done } from '../common/bus-port.js';
import { asBuffer } from '../common/bytes.js';
import { openError } from '../common/devices.js';
import { withSystemCode } from '../common/peer-errors.js';
import { loadPeer } from '../common/peers.js';
import type { Board } from '../hardware/index.js';
import type { ChipSetup, Message, Segment, SpiBackend, SpiPort } from './backend.js';
import { actualLimits, actualPins, adviceFor } from './wiring.js';

type PeerOptions = Pick<ChipSetup, 'mode' | 'bitsPerWord'>;

interface PeerDevice {
  transfer(message: object[], done: Done): void;
  transferSync(message: object[]): void;
  setOptions(options: PeerOptions, done: Done): void;
  setOptionsSync(options: PeerOptions): void;
  closeSync(): void;
}

interface Peer {
  openSync(bus: number, chipSelect: number): PeerDevice;
}

interface Chip {
  readonly device: PeerDevice;
  /** Unknown after a change has failed, since part of it may have been made. */
  options?: PeerOptions | undefined;
}

/** Loads the package, and returns what opens a bus with it. */
export function spiDeviceBackend(board: Board): SpiBackend {
  const peer = loadPeer('spi-device', '-spi.backend=spi-device') as Peer;
  return (bus) => new PeerPort(peer, bus, board);
}

class PeerPort implements SpiPort {
  readonly limits = actualLimits();
  readonly pins: readonly number[] | undefined;
  readonly #openDevice: (chipSelect: number) => PeerDevice;
  readonly #chips = new Map<number, Chip>();

  constructor(peer: Peer, bus: number, board: Board) {
    this.pins = actualPins(bus);
    this.#openDevice = (chipSelect) => {
      try {
        // The options come later, because the package leaks the descriptor when it is refused them here.
        return peer.openSync(bus, chipSelect);
      } catch (cause) {
        if (systemCode(cause) === 'EINVAL') throw cause;
        throw openError(`/dev/spidev${bus}.${chipSelect}`, cause, adviceFor(bus, chipSelect, board));
      }
    };
  }

  open(setup: ChipSetup): void {
    if (this.#chips.has(setup.chipSelect)) return;
    this.#chips.set(setup.chipSelect, { device: this.#openDevice(setup.chipSelect) });
    this.runSync({ ...setup, segments: [] });
  }

  run(message: Message, done: Done): void {
    const { mode, bitsPerWord, segments } = message;
    const chip = this.#chips.get(message.chipSelect) as Chip;
    const send = (): void => chip.device.transfer(segments.map(peerSegment), (error) => done(withSystemCode(error)));
    if (segments.length > 0 && isSetUp(chip, message)) {
      send();
      return;
    }
    chip.options = undefined;
    chip.device.setOptions({ mode, bitsPerWord }, (error) => {
      if (!error) chip.options = { mode, bitsPerWord };
      if (error || segments.length === 0) done(withSystemCode(error));
      else send();
    });
  }

  runSync(message: Message): void {
    const { mode, bitsPerWord, segments } = message;
    const chip = this.#chips.get(message.chipSelect) as Chip;
    try {
      if (!isSetUp(chip, message)) {
        chip.options = undefined;
        chip.device.setOptionsSync({ mode, bitsPerWord });
        chip.options = { mode, bitsPerWord };
      }
      if (segments.length > 0) chip.device.transferSync(segments.map(peerSegment));
    } catch (error) {
      throw withSystemCode(error);
    }
  }

  release(chipSelect: number): void {
    this.#chips.get(chipSelect)?.device.closeSync();
    this.#chips.delete(chipSelect);
  }

  close(): void {
    // Each chip select has been released, and the bus itself has no file.
  }
}

function isSetUp({ options }: Chip, { mode, bitsPerWord }: ChipSetup): boolean {
  return options?.mode === mode && options.bitsPerWord === bitsPerWord;
}

function peerSegment({ length, write, read, maxSpeedHz, bitsPerWord, delayMicroseconds, deselect }: Segment): object {
  return {
    byteLength: length,
    sendBuffer: write && asBuffer(write),
    receiveBuffer: read && asBuffer(read),
    speedHz: maxSpeedHz,
    bitsPerWord,
    microSecondDelay: delayMicroseconds,
    chipSelectChange: deselect,
  };
}
