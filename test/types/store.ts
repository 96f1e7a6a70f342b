// Compiled against the built package and never run.
import { AppInstance, defineModule } from 'gopi';
import { metrics } from 'gopi/metrics';
import { defineStore, type Store } from 'gopi/store';

interface Settings {
  mode: 'home' | 'away';
  lastRing: { at: number } | null;
}
const defaults: Settings = { mode: 'home', lastRing: null };
const settings = defineStore({ defaults });

const user = defineModule({
  name: 'test/user',
  requires: [settings],
  open: ({ store }) => store.fetch('mode') satisfies 'home' | 'away',
});

const app = await AppInstance.open({
  modules: [settings, defineStore({ type: 'tally', defaults: { boots: 0, armed: false } }), user, metrics],
});
app.store satisfies Store<Settings>;
app.store.update('mode', () => 'away');
app.store.update('lastRing', (last) => ({ at: (last?.at ?? 0) + 1 }));
app.tally.update('boots', (boots) => boots + 1) satisfies number;
app.tally.update('armed', () => true);
app.flags['store.path'] satisfies string;
app.flags['tally.period'] satisfies number;

// @ts-expect-error The key is the other store's.
app.store.fetch('boots');
// @ts-expect-error It can be null.
app.store.fetch('lastRing') satisfies object;
// @ts-expect-error That is no mode.
app.store.update('mode', () => 'out');
// @ts-expect-error A change cannot be async.
app.tally.update('boots', async (boots) => boots + 1);
// @ts-expect-error There is no such flag.
void app.flags['other.path'];

const inline = await AppInstance.open({ modules: [defineStore({ defaults: { boots: 0 } })] });
inline.store.fetch('boots') satisfies number;

app.metrics.counter('rings').value satisfies number;
// @ts-expect-error A gauge may have no sample yet.
app.metrics.float('level').value satisfies number;
// @ts-expect-error A listed metric is for reading.
app.metrics.list()[0].record(1);
