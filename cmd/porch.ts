#!/usr/bin/env node
// Shares a button on GPIO17, a lamp on GPIO27 and the board's metrics over MQTT. Home Assistant finds them by itself.
// The button switches the lamp even while the broker is away.
import { commandLineTool } from 'gopi';
import { gpio } from 'gopi/gpio';
import { inspector } from 'gopi/inspector';
import { metrics } from 'gopi/metrics';
import { mqtt } from 'gopi/mqtt';
import { recorder } from 'gopi/recorder';

await commandLineTool({
  name: 'porch',
  modules: [gpio, metrics, mqtt, inspector, recorder],
  async main(app, { signal }) {
    const button = app.gpio.input(17, { pull: 'up', activeLow: true, edge: 'both', debounce: '10ms' });
    const relay = app.gpio.output(27, { initial: 0, onClose: 'low' });
    app.mqtt.input('button', button, { label: 'Porch button' });
    const lamp = app.mqtt.output('lamp', relay, { label: 'Porch lamp' });
    app.mqtt.metrics(app.metrics);
    console.log(`Send ON or OFF to ${lamp.topic}/set`);
    for await (const edge of button.subscribe({ signal })) if (edge.level) lamp.write(!relay.read());
  },
});
