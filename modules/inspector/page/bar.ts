// The bar at the top: which app this is, and how it is.
import type { AppView } from '../protocol.js';
import { find, setText } from './dom.js';
import { capitalise, formatUptime } from './format.js';
import type { LinkState } from './link.js';

const MODE_WORDS = { simulated: 'Simulated', replaying: 'Replaying', watching: 'Watching only' } as const;
const HEALTH_WORDS = { ok: 'Healthy', hint: 'Healthy', warning: 'Warning', error: 'Error' } as const;

function badge(id: string, tone: string, text: string): void {
  const element = find(id);
  element.hidden = false;
  element.dataset.tone = tone;
  setText(element, text);
}

/** Shows the app, at a time on its clock. */
export function showApp({ node, board, mode, health, failure, startTime }: AppView, now: number): void {
  const { name, state } = node;
  document.title = `${name} · gopi inspector`;
  document.body.dataset.state = state;
  setText(find('#name'), name);
  setText(
    find('#board'),
    [`Up ${formatUptime(now - startTime)}`, board?.replace(' (simulated)', '')].filter(Boolean).join(' · '),
  );
  badge('#mode', mode === 'watching' ? 'quiet' : 'accent', MODE_WORDS[mode]);
  if (state === 'running') badge('#health', health === 'hint' ? 'ok' : health, HEALTH_WORDS[health]);
  else badge('#health', state === 'failed' ? 'error' : 'quiet', capitalise(state));
  find('#failure').hidden = failure === null;
  setText(find('#failure'), failure ?? '');
}

/** Shows the connection. Without one the page is dimmed, and says no more how the app is unless it saw it end. */
export function showLink(state: LinkState): void {
  const words = { live: 'Live', lost: 'Not connected', refused: 'Open the address that the app printed' };
  badge('#link', state === 'live' ? 'ok' : 'error', words[state]);
  document.body.dataset.link = state;
  if (state !== 'live' && !['stopped', 'failed'].includes(document.body.dataset.state ?? ''))
    find('#health').hidden = true;
}
