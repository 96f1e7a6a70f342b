import { GopiError } from '../../../src/index.js';
import { checkChoice } from '../../../src/internal.js';
import { detectsAlike, type LineConfig } from '../../gpio/backend.js';
import type { Claim } from '../../gpio/claim.js';
import type { Claims } from '../../gpio/claims.js';
import type { Hardware } from '../../hardware/index.js';
import { checkPull, closePolicies, inputConfig, outputConfig } from '../../gpio/options.js';
import { MAX_EDGES, type WireConfig } from '../protocol.js';
import { failureOf, type Feed, type OperationsOf, type Operators, type Session } from './session.js';
import type { Shares } from './shares.js';

/** Serves pins through the driver's own claims, which know how to close them. */
export function gpioOperators(
  session: Session,
  shares: Shares,
  claims: Claims,
  hardware: Hardware,
): Operators<OperationsOf<'gpio'>> {
  const { backend } = claims;
  const held = session.holdings<{ claim: Claim; feed: Feed }>(({ claim }) => claim.close());
  return {
    gpioDescribe: () => ({
      label: backend.label,
      lineCount: backend.lineCount,
      modes: backend.multiplexer?.modes ?? null,
    }),
    gpioInspect({ pin }) {
      if (!shares.gpio.has(pin)) return { mode: 'none', level: null, pull: null, owner: null };
      const info = claims.inspect(claims.pinNumber(pin));
      return { ...info, owner: hardware.pinOwner(pin) ?? info.owner };
    },
    gpioMultiplex({ pin, mode, pull }) {
      shares.checkPin('gpio', pin);
      const { multiplexer } = backend;
      if (!multiplexer) throw new GopiError('NotImplemented', "The server's GPIO back end has no multiplexer.");
      const holder = claims.holderOf(pin);
      if (!holder || !held.has(({ claim }) => claim === holder)) claims.checkUnclaimed(claims.pinNumber(pin));
      if (pull) multiplexer.setPull(pin, checkPull(pull));
      else multiplexer.setMode(pin, checkChoice('A pin mode', mode, multiplexer.modes));
    },
    gpioRequest: ({ pins: wanted, config, owner, onClose: words }) =>
      held.add((handle) => {
        const pins = claims.pinNumbers(wanted);
        for (const pin of pins) shares.checkPin('gpio', pin);
        const policies = words.map((word) => (/^[01]$/.test(word) ? Number(word) : word));
        const onClose = closePolicies(policies.length > 0 ? policies : 'release', pins.length);
        const claim = claims.claim({
          pins,
          config: configOf(config, pins.length),
          owner: session.ownerFor(owner),
          onClose,
        });
        return { claim, feed: follow(claim, session.feed(handle, MAX_EDGES)) };
      }),
    gpioRead: ({ handle }) => held.get(handle).claim.read(),
    gpioWrite({ handle, bits, mask }) {
      const { claim } = held.get(handle);
      if (claim.config.direction !== 'output') throw new GopiError('OutOfOrder', `${claim.name} is not an output.`);
      const lines = mask & allOf(claim.pins.length);
      claim.write(bits & lines, lines);
    },
    gpioConfigure({ handle, config: wire }) {
      const { claim, feed } = held.get(handle);
      const [before, config] = [claim.config, configOf(wire, claim.pins.length)];
      claim.configure(config);
      if (detectsAlike(before, config)) return feed.news.epoch;
      feed.backlog.take();
      return ++feed.news.epoch;
    },
  };
}

const allOf = (count: number): number => (2 ** count - 1) | 0;

function follow(claim: Claim, feed: Feed): Feed {
  const { backlog, news, flush } = feed;
  claim.edges.listen(
    ({ pin, level, timestamp, sequence }) => {
      backlog.push([pin, level, timestamp, sequence]);
      flush();
    },
    {
      onDropped: (count) => backlog.countLost(count),
      onClose(error) {
        if (!error) return;
        news.failure = failureOf(error);
        flush();
      },
    },
  );
  return feed;
}

// The driver's own checks, since a client need not be gopi.
function configOf(wire: WireConfig | null, count: number): LineConfig {
  const direction = checkChoice('direction', wire?.direction, ['input', 'output', 'as-is']);
  if (!wire || direction === 'as-is') return { direction };
  const common = { pull: (wire.pull || undefined) as never, activeLow: wire.activeLow };
  if (direction === 'input')
    return inputConfig({ ...common, edge: (wire.edge || 'none') as never, debounce: wire.debounceMs });
  const output = outputConfig({ ...common, drive: (wire.drive || undefined) as never }, count);
  return { ...output, bits: wire.bits & allOf(count), inputMask: wire.inputMask & allOf(count) };
}
