import { flag } from '../../src/index.js';

/** The module's flags. There is none for the password, since other users can read a command line. */
export const flags = {
  'mqtt.url': flag.string('', 'The broker, as mqtts://HOST or mqtt://HOST, with :PORT if need be'),
  'mqtt.username': flag.string('', 'User name at the broker'),
  'mqtt.password-file': flag.string('', 'File that holds the password, in place of GOPI_MQTT_PASSWORD'),
  'mqtt.insecure': flag.bool(false, 'Allow the password to go to another machine without TLS'),
  'mqtt.ca': flag.string('', "PEM file of the authorities that vouch for the broker, in place of Node's own"),
  'mqtt.cert': flag.string('', 'PEM file of a client certificate'),
  'mqtt.key': flag.string('', "PEM file of the client certificate's key"),
  'mqtt.id': flag.string('', 'Name of this app in topics, unique at the broker, if not HOSTNAME-APP'),
  'mqtt.prefix': flag.string('gopi', 'What topics start with, before the id'),
  'mqtt.discovery': flag.string('homeassistant', "Home Assistant's discovery prefix; empty announces nothing"),
  'mqtt.keepalive': flag.duration('30s', 'Quiet time before a ping; a dead link is noticed in 1.5 times this'),
  'mqtt.queue': flag.uint(1000, 'Messages to hold for the broker', { min: 1, max: 1_000_000 }),
};
