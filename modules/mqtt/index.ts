import { hostname } from 'node:os';
import { defineModule } from '../../src/index.js';
import { badValue } from '../../src/internal.js';
import { hardware } from '../hardware/index.js';
import { flags } from './flags.js';
import { Mqtt } from './mqtt.js';
import { SimulatedBroker, type MqttSimulator } from './simulated.js';
import { checkName, checkTopic, nameFrom } from './topics.js';

export type * from './types.js';
export type { Mqtt, MqttSimulator };

/** A bridge to an MQTT broker, and through it to Home Assistant. */
export const mqtt = defineModule({
  name: 'net/mqtt',
  type: 'mqtt',
  requires: [hardware],
  flags,
  async open({ flags, hardware, params, env, clock, health, logger, workers }) {
    const id = checkName('-mqtt.id', flags['mqtt.id'] || nameFrom(`${hostname()}-${params.EXECNAME}`));
    const base = `${checkPrefix('-mqtt.prefix', flags['mqtt.prefix'])}/${id}`;
    const discovery = flags['mqtt.discovery'] && checkPrefix('-mqtt.discovery', flags['mqtt.discovery']);
    const identity = { id, base, discovery, model: hardware.board.model, gopiVersion: params.GOPIVERSION };
    const backend =
      hardware.simulated && !flags['mqtt.url']
        ? new SimulatedBroker(clock, logger)
        : (await import('./network.js')).networkBackend(flags, env, base.replaceAll('/', ':'));
    logger.info('Sharing as %s on %s', base, backend.address);
    return new Mqtt(backend, identity, flags['mqtt.queue'], { clock, health, logger, workers });
  },
  run: (driver, app) => driver.watchHealth(app),
});

function checkPrefix(what: string, prefix: string): string {
  if (/^[^/$][^/]{0,63}(\/[^/]{1,64}){0,2}$/.test(checkTopic(what, prefix))) return prefix;
  throw badValue(what, prefix, 'up to 3 levels of 1 to 64 characters, such as "home/attic", with no $ at the start');
}
