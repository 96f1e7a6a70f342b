// The page's side of the inspector, without a browser.
import { once } from 'node:events';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { inspector } from 'gopi/inspector';
import { openApp } from './apps.js';
import { until } from './async.js';

/** Opens an app with the inspector on a free port, simulated if it has other modules. */
export const openInspected = (t, modules = [], args = []) =>
  openApp(t, {
    modules: [...modules, inspector],
    args: [...(modules.length > 0 ? ['-sim'] : []), '-inspect.port=0', ...args],
  });

/** Sends a request to a path of the inspector at `url`, with its token unless the path has a query. */
export async function open(url, path, { body, ...options } = {}) {
  const { port, search } = new URL(url);
  const outgoing = request({
    host: '127.0.0.1',
    port,
    path: path.includes('?') ? path : path + search,
    agent: false,
    ...options,
  });
  const [response] = await once(outgoing.end(body), 'response');
  outgoing.on('error', () => {});
  return response;
}

/** The same, and reads the answer: `{ status, headers, text }`. */
export async function ask(url, path, options) {
  const response = await open(url, path, options);
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

/** Does what the page does to the simulator. */
export const act = (url, action, options) =>
  ask(url, '/page/actions', { method: 'POST', body: JSON.stringify(action), ...options });

/** Follows the updates as a tab does. `raw` has all that came. */
export async function watchPage(t, url) {
  const response = await open(url, '/page/events');
  t.after(() => response.destroy());
  const [state, histories] = [{}, {}];
  const items = (name) => [...(histories[name]?.values() ?? [])];
  const page = {
    state,
    response,
    raw: '',
    items,
    pin: (number) => state.header?.find(({ pin }) => pin === number),
    levels: (pin) => items(pin).map(({ level }) => level),
    rows: (name) => items(name).map(({ source, text }) => `${source}: ${text}`),
  };
  createInterface(response)
    .on('error', () => {})
    .on('line', (line) => {
      if (!line.startsWith('data: ')) return;
      page.raw += line;
      const { traces, rows, ...snapshots } = JSON.parse(line.slice('data: '.length));
      Object.assign(state, snapshots);
      for (const [name, news] of Object.entries({ ...traces, ...rows }))
        for (const item of news) (histories[name] ??= new Map()).set(item.id, item);
    });
  await until(() => state.app);
  return page;
}
