import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { combineErrors, CompoundError, GopiError, isGopiError, printable } from 'gopi';
import { VERSION } from '../../src/version.js';

test('an error has a code and keeps its cause', () => {
  const cause = new Error('EIO');
  const error = new GopiError('NotFound', 'No such sensor', { cause });
  assert.deepEqual([error.code, error.message, error.cause], ['NotFound', 'No such sensor', cause]);
  assert.deepEqual(
    [isGopiError(error), isGopiError(error, 'NotFound'), isGopiError(error, 'Busy'), isGopiError(cause)],
    [true, true, false, false],
  );
});

test('combining gives nothing for none, and the error itself for one', () => {
  const only = new Error('only');
  assert.equal(combineErrors([]), undefined);
  assert.equal(combineErrors([only]), only);
  assert.equal(combineErrors([new CompoundError([only])]), only);
});

test('a compound error flattens others and prints a line for each', () => {
  const error = combineErrors([new Error('a'), combineErrors([new Error('b'), 'c'])]);
  assert.equal(error.message, 'Error[1 of 3] a\nError[2 of 3] b\nError[3 of 3] c');
  assert.equal(error.code, 'Compound');
  assert.equal(error.errors.length, 3);
});

test('anything that can be thrown becomes an error', () => {
  const circular = {};
  circular.self = circular;
  const messages = [undefined, null, 7n, Symbol('s'), circular, Object.create(null)].map(
    (v) => combineErrors([v]).message,
  );
  assert.deepEqual(messages, ['undefined', 'null', '7', 'Symbol(s)', 'an object', '{}']);
});

test('printable escapes controls and keeps ordinary text', () => {
  assert.equal(printable('a\nb\r\x1b[2J\u2028\u202e\x9b'), 'a\\nb\\r\\u001b[2J\\u2028\\u202e\\u009b');
  assert.equal(printable('Grüße\t世界 🔔'), 'Grüße\t世界 🔔');
});

test("the version is package.json's", () => {
  assert.equal(VERSION, JSON.parse(readFileSync('package.json', 'utf8')).version);
});
