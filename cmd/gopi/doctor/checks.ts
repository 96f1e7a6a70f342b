// Turns a row of needs into a verdict and its fix.
import type { Machine } from './machine.js';
import type { DeviceNeed, ModuleNeeds } from './needs.js';

/** What the doctor says of one module, or of the machine. */
export interface Finding {
  readonly status: 'ok' | 'warning' | 'error';
  readonly detail: string;
  readonly fix: string | null;
}

/** A finding with nothing to mend. */
export const fine = (detail: string): Finding => ({ status: 'ok', detail, fix: null });

/** A finding that keeps a module from working. */
export const broken = (detail: string, fix: string): Finding => ({ status: 'error', detail, fix });

/** Joins findings, and keeps only the problems if there are any. */
export function combine(findings: readonly Finding[]): Finding {
  const problems = findings.filter(({ status }) => status !== 'ok');
  const join = (texts: readonly (string | null)[]): string => [...new Set(texts)].filter(Boolean).join(' ');
  if (problems.length === 0) return fine(join(findings.map(({ detail }) => detail)) || 'Needs nothing.');
  return {
    status: problems.some(({ status }) => status === 'error') ? 'error' : 'warning',
    detail: join(problems.map(({ detail }) => detail)),
    fix: join(problems.map(({ fix }) => fix)),
  };
}

/** Joins the findings of alternatives. It is an error only if none of them works. */
export function combineAlternatives(findings: readonly Finding[]): Finding {
  const all = combine(findings);
  return all.status === 'error' && findings.some(({ status }) => status !== 'error')
    ? { ...all, status: 'warning' }
    : all;
}

/** Checks that a module has a device, may open it, and need not share it. */
export function checkDevices(needs: ModuleNeeds, machine: Machine, isRaspberryPi: boolean): Finding {
  const { devices = [] } = needs;
  const kind = devices.find((each) => machine.devices(each).length > 0);
  if (!kind) {
    const places = devices.map(({ folder }) => folder);
    const advice = isRaspberryPi ? howToEnable(needs, machine) : 'This is not a Raspberry Pi. Run apps with -sim.';
    return broken(`No ${needs.module} device in ${[...new Set(places)].join(' or ')}.`, advice);
  }
  const paths = machine.devices(kind);
  const usable = paths.filter((path) => machine.allows(path, kind.readOnly));
  if (usable.length === 0) {
    const path = paths.find((each) => machine.groupWithAccess(each, kind.readOnly)) ?? paths[0] ?? '';
    return broken(`No permission to open ${path}.`, howToGetAccess(path, kind, machine));
  }
  const held = usable.flatMap((path) => machine.holders(path).map((holder) => `${path} is open in ${holder}.`));
  if (held.length > 0 && kind.exclusive) {
    return { status: 'warning', detail: held.join(' '), fix: 'Stop that program while yours uses the device.' };
  }
  return fine(`${usable.join(', ')}.`);
}

/** Checks that a module's npm packages are installed. */
export function checkPackages(packages: readonly string[], isInstalled: (name: string) => boolean): Finding {
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return fine(`Has ${packages.join(', ')}.`);
  return broken(`Needs ${missing.join(', ')}.`, `Run "npm install ${missing.join(' ')}".`);
}

function howToEnable({ config, whenMissing }: ModuleNeeds, machine: Machine): string {
  if (!config) return whenMissing ?? '';
  const path = machine.configPath();
  const lines = machine.text(path).split('\n');
  const step = lines.some((line) => line.trim() === config)
    ? `${path} has ${config} already. Check that it is under [all], and reboot.`
    : `Add ${config} to ${path}, and reboot.`;
  return whenMissing ? `${step} ${whenMissing}` : step;
}

function howToGetAccess(path: string, { group, udev, readOnly }: DeviceNeed, machine: Machine): string {
  const { user } = machine;
  const owner = machine.groupWithAccess(path, readOnly);
  if (owner?.members.includes(user)) return `${user} has joined ${owner.name} since this session began. Log in again.`;
  if (owner) return `Run "sudo usermod -aG ${owner.name} ${user}", and log in again.`;
  const create = machine.groups().some(({ name }) => name === group) ? '' : `sudo groupadd -r ${group} && `;
  return `Put the line ${udev(group)} in /etc/udev/rules.d/99-gopi.rules, run "${create}sudo usermod -aG ${group} ${user}", and reboot.`;
}
