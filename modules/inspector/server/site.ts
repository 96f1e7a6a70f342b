import { GopiError, type AppInstance } from '../../../src/index.js';
import { toError } from '../../../src/internal.js';
import type { InspectorContext } from '../inspector.js';
import { Charts } from '../watch/charts.js';
import { AppWatch } from '../watch/graph.js';
import { watchLists } from '../watch/lists.js';
import { PinWatch } from '../watch/pins.js';
import { Screen } from '../watch/screen.js';
import { viewSensors } from '../watch/sensors.js';
import { Feed, MAX_TABS } from './feed.js';
import { Hands } from './hands.js';
import { appMetrics, healthOf } from './monitoring.js';
import { readPage } from './page-file.js';
import { readJson, send, type Route } from './routes.js';

/** Everything that the inspector serves. */
export interface Site {
  readonly routes: ReadonlyMap<string, Route>;
  /** To call when all modules are open. */
  started(): Promise<void>;
  close(): void;
}

/** Starts to watch an app, and connects what it sees to the paths that show it. */
export function openSite(app: AppInstance, context: InspectorContext): Site {
  const { signal, flags, clock, health } = context;
  const page = readPage();
  const [pins, screen, charts, hands] = [
    new PinWatch(app, signal),
    new Screen(app, signal),
    new Charts(app, context),
    new Hands(app),
  ];
  const life = new AppWatch(app, signal);
  // The page keeps what it shows while the modules close.
  const whileRunning =
    <T>(view: () => T) =>
    (): T | undefined =>
      app.signal.aborted ? undefined : view();
  const feed = new Feed({
    clock,
    traces: pins.traces,
    lists: watchLists(app, signal, flags['inspect.keys']),
    snapshots: {
      app: () => life.view(),
      header: () => pins.header((pin) => hands.isHeld(pin)),
      sensors: whileRunning(() => viewSensors(app)),
      metrics: whileRunning(() => charts.views()),
      screen: whileRunning(() => screen.view()),
    },
    onLeave: () => hands.letGo(),
    onError: (error) => health.raise('page', 'hint', `Part of the page is out of date: ${toError(error).message}`),
  });

  const get = (answer: Route['answer']): Route => ({ method: 'GET', answer });
  const routes: Record<string, Route> = {
    '/': get((response) =>
      send(response.setHeader('content-security-policy', page.policy), 200, 'text/html; charset=utf-8', page.html),
    ),
    '/metrics': get((response) => {
      const text = charts.prometheus() + appMetrics(app.status(), pins.traces);
      send(response, 200, 'text/plain; version=0.0.4; charset=utf-8', text);
    }),
    '/healthz': get((response) => {
      const { isWell, body } = healthOf(app.status(), life.state);
      send(response, isWell ? 200 : 503, 'application/json', `${JSON.stringify(body)}\n`);
    }),
    '/page/events': get((response, { method }) => {
      if (method === 'HEAD') response.end();
      else if (!feed.add(response)) throw new GopiError('Busy', `${MAX_TABS} tabs are open already. Close one.`);
    }),
    '/page/screen': get(async (response) => send(response, 200, 'image/png', await screen.png())),
    '/page/actions': {
      method: 'POST',
      async answer(response, request) {
        await hands.act(await readJson(request));
        response.writeHead(204).end();
      },
    },
  };
  return {
    routes: new Map(Object.entries(routes)),
    async started() {
      await charts.coverMachine();
      life.stage = 'running';
    },
    close() {
      life.stage = 'stopped';
      feed.close();
    },
  };
}
