import { DeviceFile } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError } from '../common/devices.js';
import { busyError, type EdgeSink, type GpioBackend, type LineConfig, type LineInfo, type Lines } from './backend.js';
import type { Chip } from './chips.js';
import { LinuxLines } from './linux-lines.js';
import type { Registers } from './registers/registers.js';
import { decodeLineInfo, encodeRequest, IOCTL, LINE_INFO, LINE_REQUEST } from './uapi.js';

/** GPIO through the kernel's character device. */
export class LinuxGpio implements GpioBackend {
  readonly label: string;
  readonly lineCount: number;
  readonly #chip: Chip;
  readonly #registers: Registers | undefined;

  /** `registers` are only read, for what the device does not tell about unclaimed pins. */
  constructor(chip: Chip, registers?: Registers) {
    this.label = chip.label;
    this.lineCount = chip.lineCount;
    this.#chip = chip;
    this.#registers = registers;
  }

  inspect(pin: number): LineInfo {
    const struct = Buffer.alloc(LINE_INFO.size);
    struct.writeUInt32LE(pin, LINE_INFO.offset);
    try {
      this.#chip.file.ioctl(IOCTL.V2_GET_LINEINFO, struct);
    } catch (cause) {
      if (!['EINVAL', 'ENOTTY'].includes(systemCode(cause) ?? '')) throw ioError(`Asking about GPIO${pin}`, cause);
      const message = `${this.#chip.path} lacks version 2 of the GPIO interface. Upgrade to Linux 5.10 or later.`;
      throw new GopiError('NotImplemented', message, { cause });
    }
    const info = decodeLineInfo(struct);
    const registers = this.#registers;
    if (!registers) return info;
    // The kernel imitates open drain by switching to input, so for a claimed output its word is the better one.
    const selected = registers.mode(pin);
    const mode = selected === 'input' && info.owner !== null ? info.mode : selected;
    return { mode, level: registers.level(pin), pull: registers.pull?.(pin) ?? info.pull, owner: info.owner };
  }

  request(pins: readonly number[], config: LineConfig, owner: string, sink: EdgeSink): Lines {
    // The kernel sets the pull before the direction, so one that opposes an output's first value would make a pulse.
    const pullsLater = config.direction === 'output' && config.pull !== undefined;
    const struct = encodeRequest(pins, pullsLater ? { ...config, pull: undefined } : config, owner);
    try {
      this.#chip.file.ioctl(IOCTL.V2_GET_LINE, struct);
    } catch (cause) {
      throw this.#requestError(pins, cause);
    }
    const lines = new LinuxLines(DeviceFile.adopt(struct.readInt32LE(LINE_REQUEST.fd)), pins.length, config, sink);
    try {
      if (pullsLater) lines.configure(config);
    } catch (error) {
      lines.close();
      throw error;
    }
    return lines;
  }

  close(): void {
    this.#chip.file.close();
  }

  #requestError(pins: readonly number[], cause: unknown): GopiError {
    const names = pins.map((pin) => `GPIO${pin}`).join(', ');
    for (const pin of pins) {
      const { owner } = this.inspect(pin);
      if (owner !== null) return busyError(pin, owner);
    }
    if (systemCode(cause) === 'EBUSY') {
      const message = `${names}: a kernel driver has the pin or its interrupt. Pick another pin, or check config.txt.`;
      return new GopiError('Busy', message, { cause });
    }
    if (systemCode(cause) === 'ENXIO') {
      const message = `${names} on ${this.label} has no interrupt for edges or debouncing. Poll it with read().`;
      return new GopiError('NotImplemented', message, { cause });
    }
    return ioError(`Claiming ${names}`, cause);
  }
}
