// Keeps the cache over a restart, as the DNS packets that would fill it again.
import { existsSync, statSync } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Cancel, ModuleContext } from '../../src/index.js';
import { readTextFile, toError } from '../../src/internal.js';
import { isLinkLocal } from './backend.js';
import type { Cache } from './cache.js';
import type { Codec } from './codec.js';
import { responses } from './packets.js';
import type { DnsRecord } from './records.js';

/** Rare, for the sake of SD cards. */
const SAVE_DELAY_MS = 60_000;
const MAX_FILE_BYTES = 8 * 1024 * 1024;

/** The file of `-sd.cache`. Whatever is wrong with it, discovery goes on. @internal */
export class CacheFile {
  readonly #path: string;
  readonly #context: Pick<ModuleContext, 'clock' | 'health'>;
  readonly #codec: Codec;
  readonly #cache: Cache;
  #cancel: Cancel | undefined;
  #saving = Promise.resolve();
  #isForeign = false;

  constructor(folder: string, context: Pick<ModuleContext, 'clock' | 'health'>, codec: Codec, cache: Cache) {
    this.#path = join(resolve(folder), 'discovery.json');
    this.#context = context;
    this.#codec = codec;
    this.#cache = cache;
  }

  /** Returns the records that still have time to live. */
  load(): DnsRecord[] {
    try {
      if (!existsSync(this.#path) || statSync(this.#path).size === 0) return [];
      const text = readTextFile(this.#path, { maxBytes: MAX_FILE_BYTES });
      const { saved, packets } = JSON.parse(text) as { saved?: unknown; packets?: unknown };
      if (typeof saved !== 'string' || !Array.isArray(packets)) throw new Error('It is not a cache of gopi/discovery');
      const age = Math.ceil((this.#context.clock.date().getTime() - Date.parse(saved)) / 1000);
      // With a date before the saving, the age is unknown.
      if (!(age >= 0)) return [];
      return packets
        .flatMap((packet) => this.#codec.decode(Buffer.from(String(packet), 'base64'))?.answers ?? [])
        .flatMap((record) => (record.ttl > age ? { ...record, ttl: record.ttl - age } : []));
    } catch (error) {
      this.#isForeign = true;
      this.#warn('read', error, 'Delete it, or give -sd.cache another folder.');
      return [];
    }
  }

  changed(): void {
    this.#cancel ??= this.#context.clock.after(SAVE_DELAY_MS, () => void this.save());
  }

  save(): Promise<void> {
    this.#cancel?.();
    this.#cancel = undefined;
    this.#isForeign &&= existsSync(this.#path);
    if (this.#isForeign) return this.#saving;
    const { clock } = this.#context;
    const records = [...this.#cache.all()].flatMap(({ record, expiresAt, ending }) => {
      // A link-local address is of no use without its interface, which may have another name next time.
      if (ending || (record.type === 'AAAA' && isLinkLocal(record.data))) return [];
      return { ...record, flush: false, ttl: Math.max(0, Math.floor((expiresAt - clock.now()) / 1000)) };
    });
    const saved = clock.date().toISOString();
    return (this.#saving = this.#saving.then(() => this.#write(saved, records)));
  }

  async #write(saved: string, records: readonly DnsRecord[]): Promise<void> {
    const temporary = `${this.#path}.${process.pid}.tmp`;
    try {
      const packets = await Promise.all(responses(records).map((message) => this.#codec.encode(message)));
      await mkdir(dirname(this.#path), { recursive: true });
      const file = await open(temporary, 'w');
      try {
        await file.writeFile(
          `${JSON.stringify({ saved, packets: packets.map((bytes) => bytes.toString('base64')) })}\n`,
        );
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(temporary, this.#path);
      this.#context.health.resolve('cache');
    } catch (error) {
      this.#warn('write', error, 'Give -sd.cache a folder that the app can write to.');
      await rm(temporary, { force: true }).catch(() => undefined);
    }
  }

  #warn(verb: string, error: unknown, fix: string): void {
    const reason = toError(error).message.replace(/\.$/, '');
    this.#context.health.raise('cache', 'warning', `Cannot ${verb} ${this.#path}: ${reason}. ${fix}`);
  }
}
