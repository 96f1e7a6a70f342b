// Hands each update to the parts of the page.
import type { AppView, PinView, ScreenView, Update } from '../protocol.js';
import { showApp, showLink } from './bar.js';
import { showCharts } from './charts.js';
import { attachControls, showControls, showSensors } from './controls.js';
import { find } from './dom.js';
import { showGraph } from './graph.js';
import { showHeader } from './header.js';
import { connect, type LinkState } from './link.js';
import { List } from './list.js';
import { Screen } from './screen.js';
import { Waveforms } from './waveforms.js';

const waveforms = new Waveforms();
const screen = new Screen();
const lists = { traffic: new List('traffic'), events: new List('events'), log: new List('log') };
let app: AppView | undefined;
let header: readonly PinView[] = [];
/** Turns the app's clock into the date. It is rounded, so taking each new one would put rows out of order. */
let dateOffset = -Infinity;
let screenView: ScreenView | null = null;

function showSections(view: AppView): void {
  const { has } = view;
  find('#waveforms').hidden = !has.pins;
  lists.traffic.section.hidden = !has.buses;
  lists.events.section.hidden = !has.input && !has.infrared;
  lists.log.section.hidden = false;
  lists.log.element.dataset.empty = has.log
    ? 'Nothing is logged yet. -verbose logs more'
    : "This app's own logger does not publish its lines";
  showControls(view);
  showGraph(view);
}

function take(update: Update): void {
  app = update.app ?? app;
  header = update.header ?? header;
  if (update.screen !== undefined) screenView = update.screen;
  if (Math.abs(update.date - update.now - dateOffset) > 100) dateOffset = update.date - update.now;
  if (!app) return;
  showApp(app, update.now);
  if (update.app) showSections(app);
  if (update.header ?? update.app) showHeader(header, app.mode === 'simulated');
  if (update.sensors) showSensors(update.sensors);
  if (update.metrics) showCharts(update.metrics);
  screen.show(screenView, app.mode === 'simulated' && app.has.input);
  waveforms.take(update);
  for (const name of ['traffic', 'events', 'log'] as const) {
    const rows = update.rows?.[name];
    if (rows) lists[name].take(rows, dateOffset);
  }
}

function changeLink(state: LinkState): void {
  showLink(state);
  if (state === 'live') for (const part of [waveforms, screen, ...Object.values(lists)]) part.clear();
}

attachControls();
connect(changeLink, take);
