import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { ALIASES, BUTTONS, KEYS } from '../../../modules/input/key-table.js';

test("the types of keys' names are those of the table", () => {
  const unions = readFileSync('modules/input/key-types.ts', 'utf8').split('export type').slice(1);
  assert.deepEqual(
    unions.map((union) => union.match(/(?<=\| ')\w+/g)),
    [KEYS, BUTTONS, ALIASES].map((table) => table.match(/\w+(?=\s|$)/g)),
  );
});
