import { GopiError, type Clock, type FlagValues, type Logger } from '../../../src/index.js';
import { badValue, onAbort } from '../../../src/internal.js';
import { Claims as GpioClaims } from '../../gpio/claims.js';
import type { Hardware } from '../../hardware/index.js';
import { Claims as PwmClaims } from '../../pwm/claims.js';
import { RpcError, type CallContext, type Outgoing } from '../../rpc/index.js';
import { HEARTBEAT_MS, type Reply, type Request } from '../protocol.js';
import type { Backends } from '../types.js';
import { i2cOperators, spiOperators } from './buses.js';
import { gpioOperators } from './gpio.js';
import { inputOperators } from './input.js';
import { pwmOperators } from './pwm.js';
import { Session, type Operators } from './session.js';
import { Shares, type shareFlags } from './shares.js';

const MAX_SESSIONS = 64;

/** What the host takes from its app. */
export interface HostContext {
  readonly flags: FlagValues<typeof shareFlags>;
  readonly hardware: Hardware;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** Lends an app's back ends to clients. */
export class Host {
  readonly hardware: Hardware;
  readonly shares: Shares;
  readonly busOwners = new Map<string, string>();
  readonly #context: HostContext;
  readonly #backends: Backends;
  readonly #pins: GpioClaims;
  readonly #channels: PwmClaims;
  readonly #sessions = new Set<Session>();

  constructor(context: HostContext) {
    const { flags, hardware, clock, logger } = context;
    this.hardware = hardware;
    this.shares = new Shares(flags, hardware);
    if (this.shares.isEmpty) {
      const flagNames = '-share.gpio, -share.pwm, -share.i2c, -share.spi or -share.input';
      throw new GopiError('BadParameter', `Nothing is shared. Say what clients may use with ${flagNames}.`);
    }
    if (!(flags['share.timeout'] >= 2 * HEARTBEAT_MS && flags['share.timeout'] <= 3_600_000)) {
      throw badValue('-share.timeout', `${flags['share.timeout']}ms`, 'a time from 1s to 1h');
    }
    const { gpio, i2c, spi, pwm, input } = hardware.backends;
    if (!gpio || !i2c || !spi || !pwm || !input) {
      throw new GopiError('NotImplemented', "Only gopi's own hardware modules can be shared. Remove their stand-ins.");
    }
    this.#context = context;
    this.#backends = { gpio, i2c, spi, pwm, input };
    this.#pins = new GpioClaims(gpio, hardware, clock, logger);
    this.#channels = new PwmClaims(pwm, { hardware, clock, logger, defaultOwner: 'a client' });
    for (const pin of this.shares.gpio) this.#pins.pinNumber(pin);
  }

  /** Serves one client until it leaves or falls silent. */
  session(requests: AsyncIterable<Request>, { signal, peer }: CallContext): AsyncIterable<Outgoing<Reply>> {
    if (this.#sessions.size >= MAX_SESSIONS) {
      throw new RpcError('RESOURCE_EXHAUSTED', `The server has ${MAX_SESSIONS} clients. Stop one of them`);
    }
    const { flags, clock, logger } = this.#context;
    const session = new Session(peer, flags['share.timeout'], clock, logger);
    this.#sessions.add(session);
    onAbort(session.signal, () => this.#sessions.delete(session));
    onAbort(signal, () => session.end());
    void session.serve(requests, this.#operatorsFor(session));
    return session.replies();
  }

  /** Closes what every client holds. It is synchronous, and so serves at process exit too. */
  close(): void {
    for (const session of this.#sessions) session.end(new RpcError('UNAVAILABLE', 'The server ended the session'));
  }

  #operatorsFor(session: Session): Operators {
    const { hardware, shares } = this;
    const { i2c, spi, pwm, input } = this.#backends;
    return {
      hello: ({ program }) => {
        session.owner = session.ownerFor(program);
        this.#context.logger.info('%s has come', session.owner);
        return hardware.board;
      },
      readings: () => ({
        uptime: hardware.uptime(),
        loadAverage: hardware.loadAverage(),
        temperatureCelsius: hardware.temperatureCelsius(),
        underVoltage: hardware.underVoltage(),
        numberOfDisplays: hardware.numberOfDisplays(),
      }),
      close: ({ handle }) => session.close(handle),
      ...gpioOperators(session, shares, this.#pins, hardware),
      ...i2cOperators(session, this, i2c),
      ...spiOperators(session, this, spi),
      ...pwmOperators(session, shares, this.#channels, pwm),
      ...inputOperators(session, shares, input),
    };
  }
}
