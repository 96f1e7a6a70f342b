import { checkChoice, checkInteger } from '../../../src/internal.js';
import type { PwmBackend } from '../../pwm/backend.js';
import type { Claim } from '../../pwm/claim.js';
import type { Claims } from '../../pwm/claims.js';
import type { PwmOptions } from '../../pwm/index.js';
import { checkOpenOptions, targetOf } from '../../pwm/settings.js';
import type { OperationsOf, Operators, Session } from './session.js';
import type { Shares } from './shares.js';

const LONGEST_PERIOD_NS = 60e9;

/** Serves PWM through the driver's own claims, which know how to close a channel. */
export function pwmOperators(
  session: Session,
  shares: Shares,
  claims: Claims,
  backend: PwmBackend,
): Operators<OperationsOf<'pwm'>> {
  const held = session.holdings<Claim>((claim) => claim.close());
  return {
    pwmDescribe: () => ({ defaults: backend.defaults, pins: backend.pins().filter((pin) => shares.pwm.has(pin)) }),
    pwmRoute({ pin }) {
      shares.checkPin('pwm', pin);
      const route = backend.route(pin);
      return { channel: route.channel, current: route.current() };
    },
    async pwmOpen({ pin, onClose: word }) {
      shares.checkPin('pwm', pin);
      const onClose = word === '' ? undefined : /^\d/.test(word) ? Number(word) : word;
      const options = { onClose, owner: session.owner, signal: session.signal } as PwmOptions;
      checkOpenOptions(options);
      const claim = await claims.claim(pin, targetOf(backend.defaults), options);
      try {
        return held.add(() => claim);
      } catch (error) {
        claim.close();
        throw error;
      }
    },
    pwmApply({ handle, periodNs, pulseNs, polarity }) {
      const claim = held.get(handle);
      checkInteger('periodNs', periodNs, 1, LONGEST_PERIOD_NS);
      checkInteger('pulseNs', pulseNs, 0, periodNs);
      claim.apply(targetOf({ periodNs, pulseNs, polarity: checkChoice('polarity', polarity, ['normal', 'inversed']) }));
      const { timing } = claim;
      return { periodNs: timing.periodNs, pulseNs: timing.pulseNs, polarity: timing.polarity };
    },
  };
}
