// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { closeSync, openSync, readdirSync, writeFileSync, writeSync } from 'node:fs';
import { describe, test } from 'node:test';
import { lirc } from 'gopi/lirc';
import { lircContract } from '../contract/lirc.js';
import { openApp } from '../support/apps.js';
import { gather, take, until } from '../support/async.js';
import { irCtl, setDevices, shine, stockDevice, useDevices } from '../support/infrared-kernel.js';
import { CODES, spell } from '../support/infrared.js';
import { startCommand } from '../support/programs.js';
import { tool, trace, withoutRoot } from '../support/rig.js';

const open = (t, ...args) => openApp(t, { modules: [lirc], args });

describe('lirc on the kernel', () => {
  lircContract('Linux', async (t, kinds) => {
    const app = await open(t);
    useDevices(t, ...kinds);
    const outside = {
      shine: (pulses, carrierHz) => shine(t, pulses, carrierHz),
      // The loopback driver takes a pulse of over 50 ms for an overflow.
      overflow: () => shine(t, [60_000]),
      setDevices,
      sent: () => trace().flatMap((row) => /^ir hz (\d+) duty (\d+) len (\d+)/.exec(row)?.slice(1).join(' ') ?? []),
    };
    return { app, lirc: app.lirc, outside };
  });

  test("the kernel's decoders read what the encoders send, with repeats and toggle bits", async (t) => {
    const app = await open(t);
    useDevices(t, 'receiver', 'transmitter');
    const receiver = readdirSync('/sys/class/rc').find((name) =>
      readdirSync(`/sys/class/rc/${name}`).includes('lirc1'),
    );
    for (const name of ['nec', 'rc-5', 'rc-6', 'sony'])
      writeFileSync(`/sys/class/rc/${receiver}/protocols`, `+${name}`);
    const judge = startCommand(t, ['stdbuf', '-oL', 'ir-keytable', '-s', receiver, '--test']);
    await judge.printed(/Testing events/);
    const frames = gather(app.lirc.frames, ({ code, repeat }) => `${spell(code)}${repeat ? ' repeat' : ''}`);
    const expected = [];
    for (const code of CODES) {
      const [text, toggles] = [spell(code), /rc5|rc6_0|mce/.test(code.protocol)];
      await app.lirc.send(code, { repeats: 2 });
      expected.push(text, ...new Array(2).fill(code.protocol.startsWith('nec') ? `${text} repeat` : text));
      if (toggles) await app.lirc.send(code).then(() => expected.push(`${text} toggle=1`));
    }
    const decoded = () =>
      [...judge.output.stdout.matchAll(/lirc protocol\((\w+)\): scancode = (.*)/g)].map((m) => `${m[1]}:${m[2]}`);
    await until(() => decoded().length >= expected.length, 'the decoders', 5000).catch(() => {});
    assert.deepEqual(decoded(), expected);
    // The decoders shorten the receiver's timeout to below the gaps of a hold.
    assert.equal(frames.filter((frame) => frame.endsWith('repeat')).length, 2 * CODES.length);
  });

  test("the decoders read what ir-ctl's encoders send", async (t) => {
    const app = await open(t);
    useDevices(t, 'transceiver');
    const frames = app.lirc.frames.subscribe();
    for (const code of CODES) await irCtl(t, `--scancode=${spell(code)}`);
    assert.deepEqual(
      (await take(frames, CODES.length)).map(({ code }) => spell(code)),
      CODES.map(spell),
    );
  });

  test("the limits of a write are the kernel's own", (t) => {
    useDevices(t, 'transmitter');
    const fd = openSync(stockDevice('send'), 'w');
    t.after(() => closeSync(fd));
    for (const pulses of [[5, 5], [5, 0, 5], new Array(1025).fill(1), [1, 499_999, 1]]) {
      assert.throws(() => writeSync(fd, Uint32Array.from(pulses)), { code: 'EINVAL' });
    }
  });

  test('ir-ctl sees the timeout, which closing puts back, and closing frees the descriptors', async (t) => {
    const timeout = () => /timeout (\d+) microseconds/.exec(tool('ir-ctl', '--features'))[1];
    const descriptors = () => readdirSync('/proc/self/fd').length;
    const before = [timeout(), descriptors()];
    const app = await open(t);
    app.lirc.setRcvTimeout('12.5ms');
    assert.equal(timeout(), '12500');
    const leaving = app.lirc.pulseSend([500, 100_000, 500]);
    await app.clock.sleep(10);
    await Promise.all([app.close(), leaving]);
    assert.deepEqual([timeout(), descriptors()], before);
  });

  test('a measured carrier is a frequency record', async (t) => {
    const app = await open(t);
    useDevices(t, 'transceiver');
    tool('ir-ctl', '--measure-carrier');
    const records = gather(app.lirc);
    await shine(t, [500], 56_000);
    assert.equal((await until(() => records.find(({ type }) => type === 'frequency'))).value, 56_000);
  });

  test('a wrong flag, a refused carrier and a missing right are explained', async (t) => {
    const app = await open(t);
    useDevices(t, 'receiver', 'transmitter');
    await assert.rejects(open(t, '-lirc.out=1'), { message: /lirc1 cannot send/ });
    await assert.rejects(open(t, '-lirc.in=/dev/null'), { message: /not an infrared device/ });
    await assert.rejects(open(t, '-lirc.in=9'), { code: 'NotFound', message: /lirc9.*-sim/ });
    const message = /No permission to open \/dev\/lirc1.*video/;
    await withoutRoot(() => assert.throws(() => app.lirc.subscribe(), { code: 'PermissionDenied', message }));
    assert.throws(() => app.lirc.setSendCarrierHz(600_000), { code: 'BadParameter', message: /refused 600000/ });
  });
});
