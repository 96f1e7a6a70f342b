// Adds a button to a Flipper file. The file is only ever appended to, so nothing in it can be lost.
import { closeSync, existsSync, fsyncSync, ftruncateSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { GopiError } from '../../src/index.js';
import { badValue, decodeText, fileError, readTextFile, show } from '../../src/internal.js';
import { decode, encode, type Code, type Signal } from '../lirc/index.js';
import { formatOf, isBlank, TEXT_OPTIONS } from './files.js';
import { FLIPPER_HEADER, formatFlipperButton, parseFlipper } from './formats/flipper.js';
import type { RemoteButton } from './types.js';

const NAME = /^(?!\s)[^\p{Cc}\u2028\u2029]{1,255}(?<!\s)$/u;

/** A Flipper `.ir` file to add buttons to. It need not exist yet. */
export class RemoteFile {
  readonly path: string;

  /** Throws if the file is broken, or is in another format. */
  constructor(path: string) {
    if (typeof path !== 'string' || path === '') throw badValue('The path', path, 'the name of a file, such as tv.ir');
    this.path = path;
    this.#names();
  }

  /** Throws unless a button can be added under this name: it must be on one line, and new in any letter case. */
  checkName(name: string): void {
    if (typeof name !== 'string' || !NAME.test(name)) {
      throw badValue("A button's name", name, '1 to 255 characters on one line, with no space at either end');
    }
    const taken = this.#names().find((entry) => entry.name.toLowerCase() === name.toLowerCase());
    if (!taken) return;
    const problem = `${this.path} has ${show(taken.name)} already, at line ${taken.line}.`;
    throw new GopiError('BadParameter', `${problem} Pick another name, or delete that button first.`);
  }

  /** Appends a button in the file's own encoding and line ends, and returns it as it will be read. */
  add(name: string, what: Code | Signal): RemoteButton {
    this.checkName(name);
    const signal = 'pulsesMicros' in Object(what) ? (what as Signal) : encode(what as Code);
    decode(signal.pulsesMicros); // Throws for bad lengths, before they are in the file.
    const entry = formatFlipperButton(name, signal);
    const old = this.#io(() => (existsSync(this.path) ? readFileSync(this.path) : Buffer.alloc(0)));
    const text = decodeText(old, this.path, TEXT_OPTIONS);
    const lead = (text === '' || text.endsWith('\n') ? '' : '\n') + (isBlank(text) ? FLIPPER_HEADER : '');
    const addition = encodeLike(old, lead + entry);
    const button = this.#readBack(Buffer.concat([old, addition]), name);
    this.#io(() => appendWhole(this.path, addition, old.length));
    return button;
  }

  #names(): { name: string; line: number }[] {
    const text = existsSync(this.path) ? readTextFile(this.path, TEXT_OPTIONS) : '';
    if (!isBlank(text) && formatOf(text, '') !== 'flipper') {
      throw new GopiError('BadParameter', `${this.path} is not in Flipper's format. Name a new file, such as tv.ir.`);
    }
    const { buttons, skipped } = parseFlipper(text, this.path);
    return [...buttons, ...skipped];
  }

  #readBack(bytes: Buffer, name: string): RemoteButton {
    const button = parseFlipper(decodeText(bytes, this.path, TEXT_OPTIONS), this.path).buttons.at(-1);
    if (button?.name === name && bytes.length <= TEXT_OPTIONS.maxBytes) return button;
    throw new GopiError('BadParameter', `${show(name)} could not be read back from ${this.path}. Use a new file.`);
  }

  #io<T>(action: () => T): T {
    try {
      return action();
    } catch (cause) {
      throw fileError(this.path, cause);
    }
  }
}

function encodeLike(old: Buffer, text: string): Buffer {
  const lines = old.includes('\r') ? text.replaceAll('\n', '\r\n') : text;
  const start = old.toString('hex', 0, 2);
  if (/^(fffe|..00)/.test(start)) return Buffer.from(lines, 'utf16le');
  return /^(feff|00)/.test(start) ? Buffer.from(lines, 'utf16le').swap16() : Buffer.from(lines);
}

function appendWhole(path: string, bytes: Buffer, oldSize: number): void {
  const fd = openSync(path, 'a');
  try {
    writeFileSync(fd, bytes);
    fsyncSync(fd);
  } catch (error) {
    // On a full disk, half a button would break the file.
    ftruncateSync(fd, oldSize);
    throw error;
  } finally {
    closeSync(fd);
  }
}
