// Checks that only a module itself can make. They open it, and claim nothing.
import { AppInstance, isGopiError } from 'gopi';
import { gpio } from 'gopi/gpio';
import { hardware } from 'gopi/hardware';
import { pwm } from 'gopi/pwm';
import { broken, fine, type Finding } from './checks.js';
import type { Machine } from './machine.js';

type Probe = (machine: Machine) => Promise<Finding>;

// The tool's own settings are not the module's.
const ALONE = { name: 'gopi', args: [], configFile: false } as const;

async function probeGpio(machine: Machine): Promise<Finding> {
  await using app = await AppInstance.open({ ...ALONE, modules: [hardware, gpio] });
  const claimed = app.hardware.header
    .flatMap(({ pin }) => (pin !== null && app.gpio.pins.includes(pin) ? app.gpio.info(pin) : []))
    .filter(({ owner }) => owner !== null)
    .map(({ pin, owner }) => ({ text: `GPIO${pin} is held by "${owner ?? ''}"`, holders: machine.lineHolders(pin) }));
  const detail = claimed.map(({ text, holders }) => `${[text, ...holders].join(' in ')}.`).join(' ');
  if (claimed.every(({ holders }) => holders.length === 0))
    return fine(`The header is ${app.gpio.chip}. ${detail}`.trim());
  return { status: 'warning', detail, fix: 'Use other pins, or stop that program.' };
}

async function probePwm(machine: Machine): Promise<Finding> {
  await using app = await AppInstance.open({ ...ALONE, modules: [pwm] });
  const { pins } = app.pwm;
  if (pins.length > 0) return fine(`It reaches ${pins.map((pin) => `GPIO${pin}`).join(', ')}.`);
  // A Pi 5 has a controller for its fan.
  return broken('No PWM controller reaches a pin.', `Add dtoverlay=pwm-2chan to ${machine.configPath()}, and reboot.`);
}

const PROBES = new Map<string, Probe>([
  ['gpio', probeGpio],
  ['pwm', probePwm],
]);

/** Runs a module's probe, if it has one. */
export async function probe(module: string, machine: Machine): Promise<Finding[]> {
  try {
    const run = PROBES.get(module);
    return run ? [await run(machine)] : [];
  } catch (error) {
    if (!isGopiError(error)) throw error;
    // gopi's errors give the cause in their first sentence, and then the fix.
    const [detail = '', ...fix] = error.message.split(/(?<=\.) /);
    return [broken(detail, fix.join(' '))];
  }
}
