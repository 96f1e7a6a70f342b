// The page's connection to the app.
import type { Action, Update } from '../protocol.js';
import { find } from './dom.js';

/** How the connection is. `refused` is final: the app has a new token, or too many tabs. */
export type LinkState = 'live' | 'lost' | 'refused';

const NOTICE_MS = 5000;
const token = new URLSearchParams(location.search).get('token') ?? '';
let lastAction: Promise<unknown> = Promise.resolve();
let noticeTimer: number | undefined;

/** The address of one of the page's own resources. It is relative, so that it works through a proxy. */
export const addressOf = (name: string): string => `page/${name}?token=${encodeURIComponent(token)}`;

/** Shows a message for some seconds. */
export function notify(text: string): void {
  const notice = find('#notice');
  notice.textContent = text;
  notice.hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), NOTICE_MS);
}

/** Sends an action after those before it, so that a release cannot overtake its press. It never rejects. */
export function act(action: Action): Promise<unknown> {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(action) };
  return (lastAction = lastAction.then(async () => {
    try {
      const response = await fetch(addressOf('actions'), request);
      if (!response.ok) notify(await response.text());
    } catch {
      notify('The app cannot be reached.');
    }
  }));
}

/** Takes updates while the tab can be seen. Each new connection begins with the whole state, after `live`. */
export function connect(onState: (state: LinkState) => void, onUpdate: (update: Update) => void): void {
  let source: EventSource | undefined;
  const follow = (): void => {
    source?.close();
    // A hidden tab would cost the app time, and use up one of the browser's six connections to it.
    if (document.hidden && source) return;
    const events = (source = new EventSource(addressOf('events')));
    events.onopen = () => onState('live');
    events.onerror = () => onState(events.readyState === EventSource.CLOSED ? 'refused' : 'lost');
    events.onmessage = ({ data }: MessageEvent<string>) => onUpdate(JSON.parse(data) as Update);
  };
  document.addEventListener('visibilitychange', follow);
  follow();
}
