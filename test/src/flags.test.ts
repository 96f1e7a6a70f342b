import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { AppInstance, defineModule, flag, isGopiError } from 'gopi';
import { scratchFile, scratchFolder } from '../support/files.js';
import { fc } from '../support/property.js';

const flags = {
  name: flag.string('', 'Your name'),
  wait: flag.bool(false, 'Wait'),
  offset: flag.int(-1, 'Offset'),
  port: flag.uint(80, 'Port', { max: 65535 }),
  gain: flag.float(0, 'Gain'),
  'poll.every': flag.duration('90s', 'Period'),
  mode: flag.choice('slow', 'Mode', ['slow', 'fast']),
};

async function open(options) {
  const app = await AppInstance.open({ name: 'bell', flags, env: {}, configFile: false, ...options });
  await app.close();
  return app;
}
const parse = (...args) => open({ args });

describe('the command line', () => {
  test('takes one dash or two, and a value after = or a space', async () => {
    const app = await parse(
      '-name',
      'a b',
      '--wait',
      '--offset=-0x10',
      '-gain',
      '-1.5e2',
      '-poll.every=1h2m',
      '-mode=FAST',
    );
    const { name, wait, offset, port, gain, mode } = app.flags;
    assert.deepEqual([name, wait, offset, port, gain, mode], ['a b', true, -16, 80, -150, 'fast']);
    assert.equal(app.flags['poll.every'], 3_720_000);
    assert.deepEqual(app.flagSet.supplied, ['gain', 'mode', 'name', 'offset', 'poll.every', 'wait']);
  });

  test("reads integers in Go's bases", async () => {
    for (const [text, value] of Object.entries({
      '0x1F': 31,
      '0b101': 5,
      '0o17': 15,
      '017': 15,
      '1_000': 1000,
      '+0': 0,
    })) {
      assert.equal((await parse('-port', text)).flags.port, value, text);
    }
  });

  test('ends at -- or the first positional, and a boolean takes no separate value', async () => {
    assert.deepEqual((await parse('-wait', 'false', '-name=x')).args, ['false', '-name=x']);
    assert.deepEqual((await parse('--', '-wait', '--')).args, ['-wait', '--']);
    assert.deepEqual((await parse('-', '-wait')).args, ['-', '-wait']);
    assert.equal((await parse('-wait', '-wait=false')).flags.wait, false);
    assert.deepEqual((await parse('-test.v', '-wait')).flagSet.supplied, ['wait']);
  });

  test('lets flags follow positionals on request', async () => {
    const app = await open({ args: ['17', '-wait', '-5', '--', '-name'], flagsAfterArgs: true });
    assert.deepEqual([app.args, app.flags.wait], [['17', '-5', '-name'], true]);
  });

  test('an empty value counts as supplied, and set does not', async () => {
    const { flagSet, flags: values } = await parse('-name=');
    flagSet.set('port', 8080);
    assert.deepEqual([flagSet.has('name'), flagSet.has('port'), values.port], [true, false, 8080]);
    assert.throws(() => flagSet.set('port', 70000), { code: 'BadParameter' });
    assert.throws(() => flagSet.set('prot', 1), { code: 'NotFound', message: /Did you mean port\?/ });
  });

  test('a mistyped flag suggests the nearest', async () => {
    await assert.rejects(parse('-nmae=x'), { message: 'flag provided but not defined: -nmae\nDid you mean -name?' });
    await assert.rejects(parse('-every=1s'), { message: /Did you mean -poll.every/ });
    await assert.rejects(parse('-zebra'), { message: 'flag provided but not defined: -zebra' });
    await assert.rejects(parse('-constructor'), { message: 'flag provided but not defined: -constructor' });
  });

  test('a bad value names the flag and what it takes, and never wraps', async () => {
    await assert.rejects(parse('-port=65536'), {
      message: 'invalid value "65536" for flag -port: use a whole number from 0 up to 65535',
    });
    const bad = [
      '-port=-1',
      '-port=08',
      '-port=',
      '-offset=1.5',
      '-offset=9007199254740993',
      '-gain=NaN',
      '-gain=1e999',
    ];
    for (const arg of [...bad, '-wait=maybe', '-poll.every=5', '-mode=medium']) {
      await assert.rejects(parse(arg), { code: 'BadParameter', message: /^invalid value/ }, arg);
    }
    await assert.rejects(parse('-name'), { message: 'flag needs an argument: -name' });
    await assert.rejects(parse('---name'), { message: 'bad flag syntax: ---name' });
  });

  test('any text is a value, in every spelling', async () => {
    const dashes = fc.constantFrom('-', '--');
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary' }), fc.maxSafeInteger(), dashes, async (name, offset, dash) => {
        const joined = await parse(`${dash}name=${name}`, `${dash}offset=${offset}`);
        const apart = await parse(`${dash}name`, name, `${dash}offset`, String(offset));
        for (const { flags } of [joined, apart]) assert.deepEqual([flags.name, flags.offset], [name, offset]);
      }),
    );
  });

  test('any arguments either parse or give a coded error', async () => {
    const piece = fc.constantFrom('-', '--', '=', 'name', 'port', 'wait', 'h', '1', '0x', '\n', '__proto__', '.');
    const args = fc.array(fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join('')));
    await fc.assert(fc.asyncProperty(args, (list) => parse(...list).then(() => true, isGopiError)));
  });
});

describe('help and version', () => {
  test("help has the original's layout, sorted, with defaults that are not zero", async () => {
    const { code, message } = await parse('-h').catch((error) => error);
    assert.equal(code, 'Help');
    assert.ok(message.startsWith('Usage of bell:\n  -debug\n    \t'));
    assert.ok(message.includes('  -name string\n    \tYour name\n  -offset int\n    \tOffset (default -1)\n'));
    assert.ok(message.includes('  -poll.every duration\n    \tPeriod (default 1m30s)\n'));
    assert.ok(message.includes('  -mode slow|fast\n    \tMode (default "slow")\n'));
  });

  test('a usage function replaces the heading', async () => {
    await assert.rejects(open({ args: ['--help'], usage: (list) => `bell [flags]\n${list}` }), {
      message: /^bell \[flags\]\n {2}-debug/,
    });
  });

  test('version lists the parameters that are set, but not the start time', async () => {
    const options = { version: '1.2.3', params: { GITHASH: 'abc', GITTAG: '' } };
    const { message } = await open({ ...options, args: ['-version'] }).catch((error) => error);
    assert.match(message, /^ {12}EXECNAME: bell$/m);
    assert.match(message, /^ {13}VERSION: 1.2.3\n {13}GITHASH: abc$/m);
    assert.doesNotMatch(message, /TIMESTAMP|GITTAG/);
    assert.ok(Date.parse((await open(options)).params.TIMESTAMP) > 0);
  });
});

describe('declarations', () => {
  test('two owners of one name are both named', async () => {
    const clash = defineModule({ name: 'acme/web', flags: { port: flag.uint(1, '') } });
    await assert.rejects(open({ modules: [clash] }), {
      message: /Both the module "acme\/web" and the app declare -port/,
    });
  });

  test('a bad name, default or declaration is refused', async () => {
    assert.throws(() => flag.uint(-1, ''), { code: 'BadParameter' });
    for (const bad of [{ help: flags.wait }, { 'a b': flags.wait }, { pin: 17 }]) {
      await assert.rejects(open({ flags: bad }), { code: 'BadParameter' });
    }
  });
});

describe('the environment and ~/.gopi.json', () => {
  const fromFile = (t, content, options) => open({ configFile: scratchFile(t, content, '.gopi.json'), ...options });

  test('the command line beats the environment, which beats the file, which beats the default', async (t) => {
    const HOME = scratchFolder(t, { '.gopi.json': '{"bell": {"name": "file", "port": "3", "poll.every": "3s"}}' });
    const env = { HOME, GOPI_NAME: 'env', GOPI_POLL_EVERY: '2s', GOPI_PORT: '', GOPI_VERSION: '1.2.3' };
    const { flags: values, flagSet } = await open({ args: ['-name=args'], env, configFile: undefined });
    const names = ['name', 'poll.every', 'port', 'offset'];
    assert.deepEqual(
      names.map((name) => values[name]),
      ['args', 2000, 3, -1],
    );
    assert.deepEqual(
      names.map((name) => flagSet.source(name)),
      ['command-line', 'environment', 'file', 'default'],
    );
  });

  test('a bad variable is named', async () => {
    await assert.rejects(open({ env: { GOPI_WAIT: 'perhaps' } }), {
      message: /GOPI_WAIT cannot be "perhaps". Use true or/,
    });
  });

  test('the file takes JSON numbers and booleans', async (t) => {
    const app = await fromFile(t, '{"bell": {"port": 81, "wait": true, "name": 7, "poll.every": 250, "gain": 1e-7}}');
    const { port, wait, name, gain } = app.flags;
    assert.deepEqual([port, wait, name, app.flags['poll.every'], gain], [81, true, '7', 250, 1e-7]);
  });

  test('the file reads alike in every encoding, line end and letter case', async (t) => {
    const text = '{\n "bell": {\n  "name": "Zoë 🔔",\n  "mode": "fast"\n }\n}\n';
    const utf16 = (string) => Buffer.from(string, 'utf16le');
    const utf32 = Buffer.from(Uint32Array.from([...`\uFEFF${text}`], (letter) => letter.codePointAt(0)).buffer);
    const forms = [
      ...[`\uFEFF${text}`, text.replaceAll('\n', '\r\n'), text.replaceAll('\n', '\r'), `${text}\x1A`],
      ...[utf16(text), utf16(`\uFEFF${text}`), utf16(text).swap16(), utf16(`\uFEFF${text}`).swap16()],
      ...[utf32, Buffer.from(utf32).swap32(), text.replace(/bell|name|fast/g, (word) => word.toUpperCase())],
      text.replace('"name"', '"-name"'),
    ];
    for (const form of forms) {
      const { name, mode } = (await fromFile(t, form)).flags;
      assert.deepEqual([name, mode], ['Zoë 🔔', 'fast']);
    }
  });

  test("no content, and anything in other programs' sections, is fine", async (t) => {
    for (const content of ['', ' \r\n', '\uFEFF', '{}', '{"other": {"bogus": [1]}, "third": 3}']) {
      assert.deepEqual((await fromFile(t, content)).flagSet.supplied, []);
    }
  });

  test('a mistake in its own section names the file and the key', async (t) => {
    const cases = {
      '{"bell": {"nmae": "x"}}': /\.gopi\.json: "nmae" in "bell" is not a flag .* Did you mean name\?/,
      '{"bell": {"port": 1.5}}': /\.gopi\.json: "port" in "bell" cannot be 1.5. Use a whole number/,
      '{"bell": {"name": null}}': /\.gopi\.json: "name" in "bell" cannot be null/,
      '{"bell": {"port": 1, "PORT": 2}}': /"PORT" in "bell" sets -port a second time/,
      '{"bell": []}': /\.gopi\.json: "bell" cannot be \[\]/,
      '{"wait": true}': /"wait" is in no program's section/,
      '{"bell": {"name": "}\\":"}, "bell": {}}': /"bell" has two sections/,
      '{"bell": {}, "Bell": {}}': /"Bell" has two sections/,
      '[]': /\.gopi\.json: the top level cannot be/,
      '{\n"bell": {\n"port": 1,\n}}': /\.gopi\.json: line 4: .*trailing commas/,
    };
    for (const [content, message] of Object.entries(cases)) {
      await assert.rejects(fromFile(t, content), { code: 'BadParameter', message });
    }
    await assert.rejects(fromFile(t, Buffer.from('{\n"bell": {"name": "Zoë"}}', 'latin1')), /line 2 is not UTF-8/);
    await assert.rejects(fromFile(t, ' '.repeat(2 ** 20 + 1)), /larger than the limit/);
    await assert.rejects(open({ configFile: scratchFolder(t) }), /is a folder/);
  });

  test("help works whatever is in the file, and a sibling command's flags are no mistake", async (t) => {
    await assert.rejects(fromFile(t, '{', { args: ['-help'] }), { code: 'Help' });
    const app = await fromFile(t, '{"bell": {"count": 1, "port": 2}}', { otherFlags: async () => ['count'] });
    assert.deepEqual(app.flagSet.supplied, ['port']);
  });

  test('any bytes either read or give an error that names the file', async (t) => {
    const json = fc.jsonValue().map((value) => JSON.stringify({ bell: { port: value } }));
    await fc.assert(
      fc.asyncProperty(fc.oneof(fc.uint8Array(), fc.json(), json), (content) =>
        fromFile(t, content).then(
          () => true,
          (error) => isGopiError(error, 'BadParameter') && error.message.includes('.gopi.json'),
        ),
      ),
    );
  });
});
