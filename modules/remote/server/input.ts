import { GopiError } from '../../../src/index.js';
import { onAbort } from '../../../src/internal.js';
import type { EvdevRecord, InputBackend, Port } from '../../input/backend.js';
import { EV_LED } from '../../input/codes.js';
import { MAX_RECORDS } from '../protocol.js';
import { failureOf, type OperationsOf, type Operators, type Session } from './session.js';
import type { Shares } from './shares.js';

/** Serves input devices. A client can read them, grab them and light their LEDs, but cannot press their keys. */
export function inputOperators(
  session: Session,
  shares: Shares,
  backend: InputBackend,
): Operators<OperationsOf<'input'>> {
  const held = session.holdings<{ port: Port; pass: (records: readonly EvdevRecord[]) => void }>(({ port }) =>
    port.close(),
  );
  if (shares.hasInput)
    onAbort(
      session.signal,
      backend.watch(() => session.noteDevicesChanged()),
    );
  const list = (): ReturnType<InputBackend['list']> => (shares.hasInput ? backend.list() : []);
  const open = (path: string): Port => {
    // Only a listed path: any other could be any file on the server.
    const port = list().some((node) => node.path === path) ? backend.open(path) : undefined;
    if (port && shares.hasDevice(port.info)) return port;
    port?.close();
    throw new GopiError('NotFound', 'No such input device is shared. Add it to -share.input on the server.');
  };
  return {
    inputList: list,
    inputOpen({ path }) {
      const handle = held.add((number) => {
        const port = open(path);
        const { backlog, news, flush } = session.feed(number, MAX_RECORDS);
        const pass = (records: readonly EvdevRecord[]): void => {
          for (const record of records) backlog.push(record);
          flush();
        };
        const ended = (error?: Error): void => {
          Object.assign(news, { ended: true, failure: error ? failureOf(error) : null });
          flush();
        };
        port.start({ records: pass, ended });
        return { port, pass };
      });
      const { info } = held.get(handle).port;
      return { handle, info: { ...info, keys: [...info.keys], leds: [...info.leds], ranges: [...info.ranges] } };
    },
    inputQuery: ({ handle }) =>
      held
        .get(handle)
        .port.query()
        .map((value) => [...value]),
    inputDrain({ handle }) {
      const { port, pass } = held.get(handle);
      pass(port.drain());
    },
    inputGrab: ({ handle, exclusive }) => held.get(handle).port.grab(exclusive),
    inputLights({ handle, lights }) {
      const { port } = held.get(handle);
      const known = lights.filter(({ code }) => port.info.leds.has(code)).slice(0, port.info.leds.size);
      port.write(known.map(({ code, on }) => [EV_LED, code, Number(on)]));
    },
  };
}
