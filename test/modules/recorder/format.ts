import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { describeRecording, toVcd } from 'gopi/recorder';
import { scratchFile } from '../../support/files.js';
import { fc } from '../../support/property.js';
import { doorbell, entriesIn, HEADER, play, textOf } from '../../support/recordings.js';
import { everything } from '../../support/everything.js';

const ENTRIES = [
  { t: 0, type: 'board', model: 'Pi ü', revision: null },
  { t: 1, type: 'gpio.edge', pin: 17, level: 0 },
  { t: 2.5, type: 'i2c', bus: 1, address: 72, write: 'D0', read: '60', error: null, note: 'a person wrote this' },
  { t: 3, type: 'end' },
];

describe('reading a recording', () => {
  test('version 1, as recorded on a real kernel, replays', async () => {
    const bell = await play('test/fixtures/recordings/doorbell.v1.jsonl', {
      ...doorbell(),
      args: ['-replay.tolerance=1s'],
    });
    assert.deepEqual([bell.inputs, bell.outputs], [3, 5]);
    const seen = [];
    const all = await play('test/fixtures/recordings/everything.v1.jsonl', everything(seen));
    assert.deepEqual([all.inputs, all.outputs], [all.recording.inputs, all.recording.outputs]);
    assert.deepEqual(seen, everything.SEEN);
  });

  test('gives the same however an editor saved it', async (t) => {
    const text = textOf(ENTRIES);
    const forms = [
      `\uFEFF${text}`,
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', ' \n\n'),
      text.trimEnd(),
      Buffer.from(`\uFEFF${text}`, 'utf16le'),
      Buffer.from(text, 'latin1'),
    ];
    const { program, date } = HEADER;
    const info = {
      version: 1,
      program,
      date,
      board: 'Pi ü',
      duration: 3,
      inputs: 1,
      outputs: 1,
      ending: 'stopped',
      keysHidden: false,
    };
    for (const form of [text, ...forms]) assert.deepEqual(await describeRecording(scratchFile(t, form)), info);
  });

  const mistakes = [
    ['', /is empty/],
    ['{"format":"gopi-rec', /cut off in its first line/],
    ['# EVEMU 1.3\n', /:1: This is not the first line of a recording/],
    [JSON.stringify({ ...HEADER, version: 2 }), /:1: The format is version 2.*Update gopi/],
    [JSON.stringify({ ...HEADER, date: 'soon' }), /:1: "date" cannot be "soon"/],
    [`${textOf([])}{"t":1,\n{"t":2,"type":"end"}`, /:2: This line is not JSON/],
    [textOf([{ t: 1, type: 'gpio.edge', pin: 17, level: 2 }]), /:2: "level" cannot be 2\. Use 0 or 1/],
    [`${textOf([])}{"t":2,"type":"end",}\n`, /:2: This line is not JSON/],
    [textOf([{ type: 'end' }]), /:2: "t" is missing/],
    [textOf([{ t: 1, type: 'toString' }]), /:2: "type" cannot be "toString"/],
    [textOf([{ ...ENTRIES[2], read: '6' }]), /:2: "read" cannot be "6"/],
  ];
  test('names the line and the mistake', async (t) => {
    for (const [text, message] of mistakes)
      await assert.rejects(describeRecording(scratchFile(t, text)), { code: 'BadParameter', message });
  });

  test('with any value in any field, either refuses the line or can export it', async (t) => {
    const path = scratchFile(t, '');
    const byType = new Map(
      entriesIn('test/fixtures/recordings/everything.v1.jsonl').map((entry) => [entry.type, entry]),
    );
    const values = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.integer({ min: -2, max: 300 }));
    const property = fc.asyncProperty(
      fc.constantFrom(...byType.values()),
      fc.nat(),
      values,
      async (entry, choice, value) => {
        const fields = Object.keys(entry);
        writeFileSync(path, textOf([ENTRIES[1], { ...entry, t: 5, [fields[choice % fields.length]]: value }]));
        const pieces = await toVcd(path).catch((error) => assert.match(error.message, /:3: ".*Use /s));
        if (pieces) assert.doesNotMatch([...pieces].join(''), /NaN|undefined|#-|#\d*\./);
      },
    );
    await fc.assert(property);
  });
});
