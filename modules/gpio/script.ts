// -gpio.script: plays the outside world for a program that knows nothing of it.
import { GopiError, type AppInstance } from '../../src/index.js';
import { noop, parseDelay, show, toError } from '../../src/internal.js';
import type { GpioSimulator } from './simulated.js';

type Step = (app: AppInstance) => unknown;

const GRAMMAR = 'Steps are such as 500ms, 17=0, 17=1, 17=float and stop.';

/** Checks a whole script, then plays it until the app stops. Every change on a wire is logged. */
export function playScript(script: string, simulator: GpioSimulator, app: AppInstance): void {
  const steps = script
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((word) => {
      try {
        return parseStep(word.toLowerCase(), simulator);
      } catch (cause) {
        throw new GopiError('BadParameter', `-gpio.script at ${show(word)}: ${toError(cause).message}`, { cause });
      }
    });
  const play = async (): Promise<void> => {
    // Lets the tasks open their pins first.
    await app.clock.sleep(0, { signal: app.signal });
    for (const step of steps) await step(app);
  };
  simulator.listen(({ pin, level }) => app.logger.info('Simulated GPIO%d goes %s', pin, level ? 'high' : 'low'));
  play().catch(noop); // Only an abort can reject, since every step is checked.
}

function parseStep(word: string, simulator: GpioSimulator): Step {
  if (word === 'stop') return (app) => app.stop();
  if (/^[\d.][^=]*[a-z]$/.test(word)) {
    const delay = parseDelay(word, 'A wait');
    return (app) => app.clock.sleep(delay, { signal: app.signal });
  }
  const [, pin, value] = /^([^=]+)=(0|1|float)$/.exec(word) ?? [];
  if (pin === undefined) throw new Error(GRAMMAR);
  simulator.level(pin); // Throws for a pin that the board lacks.
  return value === 'float' ? () => simulator.float(pin) : () => simulator.drive(pin, value === '1');
}
