import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { AppInstance, defineModule } from 'gopi';
import { gpio } from 'gopi/gpio';
import { i2c } from 'gopi/i2c';
import { input } from 'gopi/input';
import { inspector } from 'gopi/inspector';
import { keymap } from 'gopi/keymap';
import { metrics } from 'gopi/metrics';
import { pwm } from 'gopi/pwm';
import { simulated } from 'gopi/testing';
import { openApp } from '../support/apps.js';
import { take, until } from '../support/async.js';
import { launch, PHONE, startExample, visit } from '../support/browser.js';
import { scratchFile } from '../support/files.js';
import { act, openInspected } from '../support/inspector.js';
import { program, startNode } from '../support/programs.js';

let browser;
before(async () => (browser = await launch()));
after(() => browser?.close());

const pad = (page, name) => page.getByRole('button', { name: new RegExp(`^${name},`) });
const reaches = (page, name, level) =>
  page.getByRole('button', { name: new RegExp(`^${name}, \\w+, ${level}`) }).waitFor();
const shows = (page, section, text) => page.locator(section).getByText(text).first().waitFor();
const pixel = (page, canvas, x, y) =>
  page
    .locator(canvas)
    .evaluate((element, [x, y]) => [...element.getContext('2d').getImageData(x, y, 1, 1).data].join(), [x, y]);

test("a click on the doorbell's button lights its lamp, and so does a hold until it ends", async (t) => {
  const doorbell = await startExample(t, 'doorbell');
  const page = await visit(t, browser, doorbell.url);
  await reaches(page, 'GPIO27', 'low, doorbell');
  assert.deepEqual([await page.locator('.pad').count(), await pad(page, 'GPIO27').isDisabled()], [40, true]);
  const colour = () => pad(page, 'GPIO27').evaluate((element) => getComputedStyle(element).backgroundColor);
  // The lamp's lane, just under its high level and near the present.
  const trace = async () => pixel(page, '#scope', (await page.locator('#scope').boundingBox()).width - 8, 52);
  const [dark, flat] = [await colour(), await trace()];

  await pad(page, 'GPIO17').click();
  await reaches(page, 'GPIO27', 'high');
  assert.notEqual(await colour(), dark);
  await until(async () => (await trace()) !== flat);
  await pad(page, 'GPIO17').press('Space');
  await reaches(page, 'GPIO27', 'low');

  await pad(page, 'GPIO17').hover();
  await page.mouse.down();
  await reaches(page, 'GPIO27', 'high');
  await page.mouse.up();
  await reaches(page, 'GPIO27', 'low');
  await page.getByRole('button', { name: 'Pause' }).click();
  await shows(page, '#waveforms', 'Drag to go back');
  assert.equal(await pad(page, 'GPIO17').getAttribute('aria-pressed'), 'false');

  doorbell.child.kill('SIGINT');
  assert.equal((await doorbell.finished).status, 0);
  await shows(page, '.bar', 'Not connected');
  await shows(page, '.bar', 'Stopped');
  await reaches(page, 'GPIO27', 'low');
});

test('on a phone everything fits, a tap works a pin, and a sensor moves the fan', async (t) => {
  const page = await visit(t, browser, (await startExample(t, 'greenhouse')).url, PHONE);
  await pad(page, 'GPIO17').tap();
  await reaches(page, 'GPIO27', 'high');
  await page.locator('#remote').getByRole('button').tap();
  await reaches(page, 'GPIO27', 'low');
  for (const [label, value] of [
    ['Temperature, °C', '30'],
    ['Volts[0]', '0.5'],
  ]) {
    await page.getByLabel(label).first().fill(value);
    await page.keyboard.press('Enter');
  }
  await shows(page, '#header', 'pwm 75% · fan');
  await shows(page, '#metrics', '30 °C');
  await shows(page, '#modules', 'The soil is dry');
  await shows(page, '#log', 'The soil is dry');
  await shows(page, '#events', 'nec:0x408');
  await shows(page, '#traffic', /01 80 00 +← 00 00 9b/);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
});

test("a click on the dashboard's screen switches a pin, and the picture follows", async (t) => {
  const page = await visit(t, browser, (await startExample(t, 'dashboard')).url);
  await reaches(page, 'GPIO23', 'low');
  const corner = () => pixel(page, '#picture', 400, 455);
  const off = await until(async () => (await pixel(page, '#picture', 2, 2)) !== (await corner()) && corner());
  const { width, height } = await page.locator('#picture').boundingBox();
  await page.locator('#picture').click({ position: { x: width / 2, y: height * 0.88 } });
  await reaches(page, 'GPIO23', 'high');
  await until(async () => (await corner()) !== off);
});

test("what is typed reaches the app as text, from keys or a phone's keyboard, and is not shown", async (t) => {
  const app = await openInspected(t, [input, keymap]);
  const [page, lines] = [await visit(t, browser, app.inspector.url), app.keymap.lines()];
  const printable = String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 32 + ((index + 1) % 95)));
  await page.getByLabel('Keyboard').pressSequentially(`${printable}x\n`);
  await page.keyboard.insertText('Pa$$ 1');
  await page.keyboard.press('Enter');
  assert.deepEqual(
    (await take(lines, 2)).map(({ text }) => text),
    [`${printable}x`, 'Pa$$ 1'],
  );
  await shows(page, '#events', 'Keys were typed');
  assert.doesNotMatch(await page.content(), /KEY_[A-Z]\b/);
  assert.equal(await page.getByLabel('Keyboard').inputValue(), '');
});

test('text from outside stays text, wherever it shows', async (t) => {
  const text = '<img/src=x/onerror=alert(1)></script>';
  const modules = [gpio, input, i2c, metrics, inspector, defineModule({ name: text })];
  const args = ['-sim', '-inspect.port=0', `-log.file=${scratchFile(t, '')}`];
  const app = await AppInstance.open({ name: text, modules, args, env: {}, configFile: false });
  t.after(() => app.close());
  app.gpio.output(27, { owner: text });
  simulated(app.input).plug({ type: 'mouse', name: text });
  simulated(app.i2c).attach(0x48, { [text]: 1, read: () => [], write() {} });
  app.metrics.float('level', { labels: { where: text }, help: text }).record(1);
  app.health.raise('id', 'warning', `${text}\n\ndata: {}\n\n`);
  app.workers.job(text, () => {}, { every: '1h' });
  const page = await visit(t, browser, app.inspector.url);
  for (const section of ['.bar', '#header', '#controls', '#events', '#metrics', '#modules', '#log'])
    await shows(page, section, text);
  assert.deepEqual([await page.locator('img').count(), await page.locator('script').count()], [0, 1]);
});

test('a board that is not simulated has nothing to work', async (t) => {
  const far = startNode(t, [program('gopi'), 'serve', '-sim', '-share.gpio=17,27', '-rpc.port=0', '-verbose']);
  await far.printed(/(127\.0\.0\.1|localhost):\d+\s/);
  const [address] = /(127\.0\.0\.1|localhost):\d+/.exec(far.output.stdout + far.output.stderr);
  const app = await openApp(t, { modules: [gpio, inspector], args: ['-inspect.port=0', `-remote=${address}`] });
  app.gpio.input(17, { pull: 'up', edge: 'both' });
  const page = await visit(t, browser, app.inspector.url);
  await shows(page, '.bar', 'Watching only');
  await reaches(page, 'GPIO17', 'high');
  assert.equal(await page.locator('.pad:enabled, input:visible').count(), 0);
  assert.equal((await act(app.inspector.url, { type: 'pin', pin: 17, held: true })).status, 403);
  await app.close();
});

test('a pulse can be measured, and a failure stays on the page with its reason', async (t) => {
  const app = await openInspected(t, [pwm]);
  await app.pwm.open(18, { period: '20ms', pulseWidth: '1.5ms' });
  const page = await visit(t, browser, app.inspector.url);
  await shows(page, '#header', 'pwm 7.5%');
  const { width } = await page.locator('#scope').boundingBox();
  await page.locator('#scope').hover({ position: { x: width - 3, y: 20 } });
  await shows(page, '#waveforms', 'GPIO18 1.5 ms every 20 ms');
  app.fail(new Error('The servo is stuck'));
  await app.close();
  await shows(page, '#failure', 'The servo is stuck');
  assert.deepEqual(
    [await page.locator('.pad:visible').count(), await page.locator('#mode').innerText()],
    [40, 'Simulated'],
  );
});
