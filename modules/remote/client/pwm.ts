import type { Output, PwmBackend } from '../../pwm/backend.js';
import type { Link } from './link.js';

/** A server's PWM channels. */
export function remotePwm(link: Link): PwmBackend {
  const outputOf = (handle: number): Output => ({
    apply: ({ periodNs, pulseNs, polarity }) => link.call('pwmApply', { handle, periodNs, pulseNs, polarity }),
    // The server knows the policy, and so whether to stop the signal.
    close: () => link.letGo('close', { handle }),
  });
  return {
    defaults: link.call('pwmDescribe', {}).defaults,
    pins: () => link.call('pwmDescribe', {}).pins,
    route(pin) {
      const { channel, current } = link.call('pwmRoute', { pin });
      return {
        channel,
        current: () => current,
        // The server's wait has a limit of its own, and the driver closes what comes after an abort.
        open: async (_signal, onClose) => outputOf(await link.ask('pwmOpen', { pin, onClose: String(onClose ?? '') })),
      };
    },
    close() {
      // The link belongs to the hardware module.
    },
  };
}
