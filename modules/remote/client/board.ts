// What `-remote` loads. It takes only types from the hardware modules, so that their bundles stay whole.
import { AppInstance, GopiError, isGopiError, type ModuleContext } from '../../../src/index.js';
import { noop, onAbort } from '../../../src/internal.js';
import type { HardwareBackend } from '../../hardware/backend.js';
import type { Board } from '../../hardware/index.js';
import { finderOf } from '../../rpc/announce.js';
import { dialRoute, type Dial } from '../../rpc/dial.js';
import { firstToAnswer, routesTo, type FindService } from '../../rpc/routes.js';
import type { RemoteBoard } from '../types.js';
import { remoteI2c, remoteSpi } from './buses.js';
import { remoteGpio } from './gpio.js';
import { remoteInput } from './input.js';
import { Link } from './link.js';
import { remotePwm } from './pwm.js';

/** Shorter than an app's `startTimeout`, so that the error can name the address. */
const CONNECT_MS = 10_000;
const SERVER_FLAGS = /^((gpio|i2c|spi|pwm)\.backend|gpio\.(chip|memory)|pwm\.(map|timeout|gpio)|pi-blaster\..*)$/;

type Context = ModuleContext<{
  readonly sim: boolean;
  readonly remote: string;
  readonly 'remote.pairing': string;
  readonly 'remote.plaintext': boolean;
}>;

/** Connects to the board that `-remote` names. The link closes with the module, and losing it fails the app. */
export async function connectBoard(context: Context): Promise<RemoteBoard> {
  const { flags, env, signal, logger, workers } = context;
  if (flags.sim)
    throw new GopiError('BadParameter', '-sim and -remote each choose the board. Give -sim to "gopi serve".');
  const trust = { pairing: flags['remote.pairing'], plaintext: flags['remote.plaintext'], env, flagPrefix: 'remote' };
  const routes = await routesTo(flags.remote, discoverOnce(env), signal);
  const patienceMs = CONNECT_MS / Math.min(routes.length, 3);
  const { link, board } = await firstToAnswer(routes, (route) =>
    dialRoute(route, trust, (dial) => greet(dial, patienceMs, context)),
  );
  logger.info('Running on a %s at %s', board.model, flags.remote);
  workers.start('link', async ({ signal }) => {
    const loss = await Promise.race([link.ended, new Promise<void>((resolve) => onAbort(signal, resolve))]);
    await link.close();
    if (loss) throw loss;
  });
  return {
    hardware: hardwareOf(link, board),
    gpio: () => remoteGpio(link),
    i2c: () => remoteI2c(link),
    spi: () => remoteSpi(link),
    pwm: () => remotePwm(link),
    input: () => remoteInput(link),
    checkFlags(supplied) {
      const name = supplied.find((each) => SERVER_FLAGS.test(each));
      if (name) throw new GopiError('NotImplemented', `-${name} has no effect with -remote. Give it to "gopi serve".`);
    },
  };
}

async function greet(dial: Dial, patienceMs: number, context: Context): Promise<{ link: Link; board: Board }> {
  const { clock, signal, params } = context;
  const link = new Link(dial, clock);
  const stops = [clock.after(patienceMs, () => void link.close()), onAbort(signal, () => void link.close())];
  try {
    return { link, board: (await link.ask('hello', { program: params.EXECNAME })) as Board };
  } catch (error) {
    await link.close().catch(noop);
    signal.throwIfAborted();
    const { address } = dial;
    if (isGopiError(error, 'NotImplemented')) {
      throw new GopiError('NotImplemented', `${address} shares no hardware. Run "gopi serve" there.`, { cause: error });
    }
    if (!isGopiError(error, 'OutOfOrder')) throw error;
    throw new GopiError(
      'DeadlineExceeded',
      `${address} does not answer. Check the address, and that "gopi serve" runs.`,
    );
  } finally {
    for (const stop of stops) stop();
  }
}

function hardwareOf(link: Link, board: Board): HardwareBackend {
  return {
    board: () => board,
    uptime: () => link.call('readings', {}).uptime,
    loadAverage: () => link.call('readings', {}).loadAverage,
    temperatureCelsius: () => link.call('readings', {}).temperatureCelsius,
    underVoltage: () => link.call('readings', {}).underVoltage,
    numberOfDisplays: () => link.call('readings', {}).numberOfDisplays,
  };
}

// An unchanged app does not list discovery, so the search has an app of its own.
function discoverOnce(env: Context['env']): FindService {
  return async (name, signal) => {
    const { discovery } = await import('../../discovery/index.js');
    await using search = await AppInstance.open({ modules: [discovery], env, configFile: false });
    return await finderOf(search)?.(name, signal);
  };
}
