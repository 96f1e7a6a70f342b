#!/usr/bin/env node
// One timer of each kind, and a background task that prints their events.
import { commandLineTool } from 'gopi';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { timer } from 'gopi/timer';
import { buildParams } from './common/build-params.js';

const LAST_FIRING = 21;

function kitchenTime(date: Date): string {
  const hours = date.getHours();
  return `${hours % 12 || 12}:${String(date.getMinutes()).padStart(2, '0')}${hours < 12 ? 'AM' : 'PM'}`;
}

await commandLineTool({
  name: 'timers',
  params: buildParams,
  modules: [timer, inspector, recorder],
  background: {
    async events(app, { started, signal }) {
      const events = app.timer.subscribe({ signal });
      started();
      for await (const { counter, userInfo, cancel } of events) {
        const time = kitchenTime(app.clock.date());
        console.log('EVENT:  <sys.timer.event>{ ts=%s counter=%d userInfo=%s }', time, counter, userInfo);
        if (userInfo === 'TIMER_TIMEOUT') app.timer.timeout('10s', { userInfo: 'TIMER_TIMEOUT2' });
        if (counter === LAST_FIRING) cancel();
      }
    },
  },
  async main(app) {
    app.timer.interval('1s', { userInfo: 'TIMER_PERIODIC' });
    app.timer.interval('2s', { userInfo: 'TIMER_PERIODIC_IMMEDIATE', immediate: true });
    app.timer.timeout('4s', { userInfo: 'TIMER_TIMEOUT' });
    app.timer.backoff('8s', '4m', { userInfo: 'TIMER_BACKOFF' });
    app.logger.info('Waiting for CTRL+C');
    await app.waitForSignal();
  },
});
