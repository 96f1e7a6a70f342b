import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { fc } from '../../support/property.js';

/** Follows a promise, so that a test can look at it without waiting. */
export function watch(promise) {
  const watched = { state: 'waiting', value: undefined, error: undefined };
  promise.then(
    (value) => Object.assign(watched, { state: 'resolved', value }),
    (error) => Object.assign(watched, { state: 'rejected', error }),
  );
  return watched;
}

export const states = (...watched) => watched.map(({ state }) => state);

export const range = (length) => Array.from({ length }, (_, index) => index);

export function assertNoLeaks(clock, ...signals) {
  assert.equal(clock.pending, 0);
  for (const signal of signals) assert.equal(getEventListeners(signal, 'abort').length, 0);
}

// Times come from a small range, so that grants, aborts and timeouts often fall on the same moment.
export const moment = fc.nat(8);
export const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
/** When each of three signals aborts, if ever. */
export const abortTimes = fc.tuple(maybe(moment), maybe(moment), maybe(moment));
/** Which of those signals a wait has, and its timeout. */
export const patience = fc.record({ signal: maybe(fc.nat(2)), timeout: maybe(moment) });

/** Makes the signals of `abortTimes`, and what turns `patience` into options. */
export function scheduleAborts(clock, times) {
  const signals = times.map((time) => {
    const controller = new AbortController();
    if (time !== undefined) clock.after(time, () => controller.abort(new Error('Aborted on schedule')));
    return controller.signal;
  });
  return { signals, optionsFor: ({ signal, timeout }) => ({ signal: signals[signal], timeout }) };
}

export const gaveUp = (error, { signal }) => error.code === 'DeadlineExceeded' || error === signal?.reason;
