import { defineModule, flag } from '../../src/index.js';
import { Inspector } from './inspector.js';

export type { Inspector };

/** A web page that shows what the app does to its board, with `/metrics` and `/healthz`. */
export const inspector = defineModule({
  name: 'sys/inspector',
  type: 'inspector',
  flags: {
    'inspect.port': flag.uint(0, 'Show the board in a browser, on this port; 0 picks a free one', { max: 65535 }),
    'inspect.host': flag.string('127.0.0.1', 'Address for the inspector to listen on. Its traffic is not encrypted'),
    'inspect.token': flag.string('', "The inspector's token, if not a new random one"),
    'inspect.keys': flag.bool(false, 'Show typed keys in the inspector, which may be passwords'),
  },
  open: (context) => new Inspector(context),
  observe: (driver, app) => (app.flagSet.has('inspect.port') ? driver.serve(app) : undefined),
  run: (driver) => driver.started(),
});
