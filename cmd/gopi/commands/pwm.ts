import { flag, formatDuration, GopiError } from 'gopi';
import { pwm } from 'gopi/pwm';
import { defineCommand, listingFlags } from '../command.js';
import { printJson } from '../output.js';

const DUTY_WORDS = 'a share from 0 to 1, a percentage such as 25%, a pulse width such as 1.5ms, or off';

function parseDuty(text: string): { dutyCycle: number } | { pulseWidth: string } {
  if (/^[\d.]+[nuµμm]?s$/.test(text)) return { pulseWidth: text };
  const [, digits, percent] = /^(\d+\.?\d*|\.\d+)(%?)$/.exec(text) ?? [];
  const dutyCycle = Number(digits) / (percent ? 100 : 1);
  if (dutyCycle <= 1) return { dutyCycle };
  throw new GopiError('BadParameter', `"${text}" is not a duty cycle. Use ${DUTY_WORDS}.`);
}

/** `gopi pwm set` */
export const set = defineCommand({
  modules: [pwm],
  flags: {
    ...listingFlags,
    frequency: flag.float(0, 'Frequency in hertz, if not 1000'),
    period: flag.duration(0, 'Period, in place of -frequency'),
    pulse: flag.duration(0, 'Pulse width, in place of DUTY'),
    polarity: flag.choice('normal', 'With inversed, the pulse is low', ['normal', 'inversed']),
    hold: flag.duration(0, 'Keep the signal for this long, then stop it'),
    wait: flag.bool(false, 'Keep the signal until CTRL+C, then stop it'),
  },
  args: { min: 1, max: 2 },
  details: `DUTY is ${DUTY_WORDS}.\nThe signal outlasts the command, unless -hold or -wait is given.`,
  async main(app, { signal }) {
    const [name = '', duty] = app.args;
    const { flags, flagSet } = app;
    if (flagSet.has('pulse') === (duty !== undefined)) {
      throw new GopiError('BadParameter', `Give either DUTY or -pulse. DUTY is ${DUTY_WORDS}.`);
    }
    if (flagSet.has('period') && flagSet.has('frequency')) {
      throw new GopiError('BadParameter', '-period and -frequency set the same thing. Give only one of them.');
    }
    if (flags.hold < 0) throw new GopiError('BadParameter', 'A signal cannot last a negative time. Try -hold 2s.');
    const off = duty?.toLowerCase() === 'off';
    const holding = !off && (flags.wait || flags.hold > 0);

    const { pin, period, frequencyHz, pulseWidth, dutyCycle, polarity } = await app.pwm.open(name, {
      ...(duty === undefined ? { pulseWidth: flags.pulse } : parseDuty(off ? '0' : duty)),
      period: flagSet.has('period') ? flags.period : undefined,
      frequencyHz: flagSet.has('frequency') ? flags.frequency : undefined,
      // With another polarity than the running one, a duty of 0 would switch the load fully on.
      polarity: flagSet.has('polarity') ? flags.polarity : off ? app.pwm.polarity(name) : undefined,
      onClose: off || holding ? undefined : 'keep',
      signal,
    });
    if (flags.json) printJson({ pin, period, frequencyHz, pulseWidth, dutyCycle, polarity });
    if (!holding) return;
    app.logger.info('Holding GPIO%d %s', pin, flags.wait ? 'until CTRL+C' : `for ${formatDuration(flags.hold)}`);
    await app.waitForSignal(flags.wait ? Infinity : flags.hold);
  },
});
