// The bar at the top: which app this is, and how it is.
import type { AppView } from '../protocol.js';
import { find, setText } from './dom.js';
import { formatUptime } from './format.js';
import type { LinkState } from './link.js';

const HEALTH_WORDS = { ok: 'Healthy', hint: 'Healthy', warning: 'Warning', error: 'Error' } as const;

function badge(id: string, tone: string, text: string): void {
  const element = find(id);
  element.hidden = false;
  element.dataset.tone = tone;
  setText(element, text);
}

/** Shows the app, at a time on its clock. */
export function showApp({ node, board, simulated, health, startTime }: AppView, now: number): void {
  document.title = `${node.name} · gopi inspector`;
  setText(find('#name'), node.name);
  setText(
    find('#board'),
    [`Up ${formatUptime(now - startTime)}`, board?.replace(' (simulated)', '')].filter(Boolean).join(' · '),
  );
  badge('#mode', simulated ? 'accent' : 'quiet', simulated ? 'Simulated' : 'Watching only');
  if (node.state === 'running') badge('#health', health === 'hint' ? 'ok' : health, HEALTH_WORDS[health]);
  else
    badge(
      '#health',
      node.state === 'failed' ? 'error' : 'quiet',
      node.state.replace(/./, (first) => first.toUpperCase()),
    );
}

/** Shows the connection, and dims the page while there is none. */
export function showLink(state: LinkState): void {
  const words = { live: 'Live', lost: 'Not connected', refused: 'Open the address that the app printed' };
  badge('#link', state === 'live' ? 'ok' : 'error', words[state]);
  document.body.dataset.link = state;
}
