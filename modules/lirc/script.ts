// -lirc.script: someone with a remote, for trying a program from the command line.
import { GopiError, type AppInstance } from '../../src/index.js';
import { noop, parseDelay, show, toError } from '../../src/internal.js';
import { encode, parseCode } from './codes.js';
import type { LircSimulator } from './simulator.js';
import type { Code, Signal } from './types.js';
import { planWrites } from './writes.js';

type Step = number | 'stop' | { readonly what: Code | Signal; readonly repeats: number };

function parseStep(word: string): Step {
  if (word === 'stop') return word;
  const [body = '', count = '0'] = word.split('+', 2);
  const repeats = Number(count);
  try {
    if (!/[:,]/.test(body)) return parseDelay(word, 'A wait');
    const what = body.includes(':') ? parseCode(body) : { pulsesMicros: body.split(',').map(Number) };
    planWrites('protocol' in what ? encode(what) : what, repeats);
    return { what, repeats };
  } catch (cause) {
    const example = 'A script is like "1s nec:0x408 1s rc5:0x100c+5 1s 900,450,900 stop".';
    const message = `-lirc.script cannot have ${show(word)}. ${toError(cause).message} ${example}`;
    throw new GopiError('BadParameter', message, { cause });
  }
}

/** Checks a whole script, then plays it until the app stops. */
export function playScript(script: string, simulator: LircSimulator, app: AppInstance): void {
  const steps = script.trim().toLowerCase().split(/\s+/).map(parseStep);
  const play = async (): Promise<void> => {
    // The first wait lets the tasks subscribe.
    for (const step of [0, ...steps]) {
      if (step === 'stop') app.stop();
      else if (typeof step === 'number') await app.clock.sleep(step, { signal: app.signal });
      else await simulator.press(step.what, { repeats: step.repeats });
    }
  };
  play().catch(noop); // The steps are checked, so this is the abort.
}
