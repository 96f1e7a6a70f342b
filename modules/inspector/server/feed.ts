import type { ServerResponse } from 'node:http';
import { systemClock, type Clock } from '../../../src/index.js';
import type { ListName, Numbered, Row, Snapshots, Step } from '../protocol.js';
import type { Bookmark, History } from '../watch/history.js';

/** How many tabs can be open at once. */
export const MAX_TABS = 16;
const TICK_MS = 50;
/** A quiet page still needs the time, and a dead connection shows only when it is written to. */
const HEARTBEAT_MS = 1000;
/** How often each part is looked at. */
const REFRESH_MS: Readonly<Record<keyof Snapshots, number>> = {
  header: 0,
  screen: 0,
  app: 500,
  sensors: 250,
  metrics: 1000,
};

/** Where a feed gets what it sends. */
export interface Sources {
  readonly clock: Clock;
  /** One that returns nothing stays as it was. */
  readonly snapshots: { readonly [Name in keyof Snapshots]: () => Snapshots[Name] | undefined };
  readonly traces: ReadonlyMap<number, History<Step>>;
  readonly lists: Readonly<Record<ListName, History<Row>>>;
  /** Called when the last tab has gone. */
  readonly onLeave: () => void;
  readonly onError: (error: unknown) => void;
}

/** What one tab has had. */
class Tab {
  readonly snapshots = new Map<string, string>();
  sentAt = -Infinity;
  readonly #bookmarks = new Map<object, Bookmark>();

  /** The new items of each history that has some, or nothing. */
  newIn<Item extends Numbered>(
    histories: Iterable<[string | number, History<Item>]>,
  ): Record<string, Item[]> | undefined {
    let news: Record<string, Item[]> | undefined;
    for (const [key, history] of histories) {
      const bookmark = this.#bookmarks.get(history) ?? { id: 0, changes: 0 };
      this.#bookmarks.set(history, bookmark);
      const items = history.read(bookmark);
      if (items.length > 0) (news ??= {})[key] = items;
    }
    return news;
  }
}

/**
 * Sends updates to the open tabs as server-sent events. Nothing is queued for a tab: one that has not taken its last
 * update is skipped, and later gets the present state. With no tab open there is no timer.
 */
export class Feed {
  readonly #sources: Sources;
  readonly #tabs = new Map<ServerResponse, Tab>();
  readonly #snapshots = new Map<string, { readonly json: string; readonly at: number }>();
  #timer: NodeJS.Timeout | undefined;

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  /** Returns false if there is no room. A tab that has stopped reading gives way to a new one. */
  add(response: ServerResponse): boolean {
    if (this.#tabs.size >= MAX_TABS) {
      const stalled = [...this.#tabs.keys()].find(({ writableNeedDrain }) => writableNeedDrain);
      if (!stalled) return false;
      this.#tabs.delete(stalled);
      stalled.destroy();
    }
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('retry: 1000\n\n');
    response.on('close', () => this.#remove(response));
    this.#tabs.set(response, new Tab());
    // Real time, also in a test with a virtual clock.
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
    this.#tick();
    return true;
  }

  /** Sends what is left, and ends every stream. */
  close(): void {
    clearInterval(this.#timer);
    this.#snapshots.clear();
    this.#tick();
    for (const response of this.#tabs.keys()) response.end();
    this.#tabs.clear();
  }

  #remove(response: ServerResponse): void {
    this.#tabs.delete(response);
    if (this.#tabs.size > 0) return;
    this.#sources.onLeave();
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #tick(): void {
    const ready = [...this.#tabs].filter(([response]) => !response.writableNeedDrain);
    if (ready.length === 0) return;
    const now = systemClock.now();
    this.#refresh(now);
    for (const [response, tab] of ready) {
      const update = this.#updateFor(tab, now - tab.sentAt >= HEARTBEAT_MS);
      if (update === undefined) continue;
      tab.sentAt = now;
      response.write(`data: ${update}\n\n`);
    }
  }

  #refresh(now: number): void {
    for (const name of Object.keys(REFRESH_MS) as (keyof Snapshots)[]) {
      if (now - (this.#snapshots.get(name)?.at ?? -Infinity) < REFRESH_MS[name]) continue;
      try {
        const snapshot = this.#sources.snapshots[name]();
        if (snapshot !== undefined) this.#snapshots.set(name, { json: JSON.stringify(snapshot), at: now });
      } catch (error) {
        this.#sources.onError(error);
      }
    }
  }

  #updateFor(tab: Tab, evenIfEmpty: boolean): string | undefined {
    const { clock, traces, lists } = this.#sources;
    let snapshots = '';
    for (const [name, { json }] of this.#snapshots) {
      if (tab.snapshots.get(name) !== json) snapshots += `"${name}":${json},`;
      tab.snapshots.set(name, json);
    }
    const news = { traces: tab.newIn(traces), rows: tab.newIn(Object.entries(lists)) };
    if (!snapshots && !news.traces && !news.rows && !evenIfEmpty) return undefined;
    return `{${snapshots}${JSON.stringify({ now: clock.now(), date: clock.date().getTime(), ...news }).slice(1)}`;
  }
}
