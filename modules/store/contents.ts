import { encode, MAX_BYTES, TooLargeError } from './json.js';

/** The format that this release writes. Every format is a JSON object with a whole number as its `version`. */
export const FORMAT_VERSION = 1;

type Members = Readonly<Record<string, unknown>>;

/** A store's values, each held as its JSON. Nobody can change text, and a write has only to join it. */
export class Contents {
  readonly #texts = new Map<string, string>();
  readonly #notes: readonly string[];
  readonly #indent: boolean;
  #bytes: number;

  /** `notes` are members that somebody put in the file beside `version` and `values`. They are written back. */
  constructor(indent: boolean, values: Members = {}, notes: Members = {}) {
    this.#indent = indent;
    this.#notes = Object.entries(notes).map(([key, note]) => this.#member(key, encode(key, note, this.#margin(1)), 1));
    this.#bytes = Buffer.byteLength(this.#notes.join());
    for (const [key, value] of Object.entries(values)) this.set(key, value);
  }

  keys(): string[] {
    return [...this.#texts.keys()];
  }

  /** Returns a key's JSON. */
  get(key: string): string | undefined {
    return this.#texts.get(key);
  }

  /** Tells whether the value differs from the one before. After an error nothing has changed. */
  set(key: string, value: unknown): boolean {
    const text = encode(key, value, this.#margin(2));
    const before = this.#texts.get(key);
    if (text === before) return false;
    const sizeOf = (json: string): number => Buffer.byteLength(this.#member(key, json, 2)) + 1;
    const bytes = this.#bytes + sizeOf(text) - (before === undefined ? 0 : sizeOf(before));
    if (bytes > MAX_BYTES) throw new TooLargeError(key);
    this.#bytes = bytes;
    this.#texts.set(key, text);
    return true;
  }

  /** Returns the whole file. */
  toText(): string {
    const values = [...this.#texts].map(([key, text]) => this.#member(key, text, 2));
    const members = [
      this.#member('version', String(FORMAT_VERSION), 1),
      ...this.#notes,
      this.#member('values', values.length > 0 ? `{${values.join()}${this.#margin(1)}}` : '{}', 1),
    ];
    return `{${members.join()}${this.#margin(0)}}\n`;
  }

  #member(key: string, text: string, depth: number): string {
    return `${this.#margin(depth)}${JSON.stringify(key)}${this.#indent ? ': ' : ':'}${text}`;
  }

  #margin(depth: number): string {
    return this.#indent ? `\n${'  '.repeat(depth)}` : '';
  }
}
