import { defineModule, type Module } from '../../src/index.js';
import { checkOptions } from '../../src/internal.js';
import type { Discovery } from './discovery.js';
import { discoveryFlags, openDiscovery } from './open.js';
import { SimulatedMachine, type SimulatedInterface } from './simulated.js';

/** Options of a machine on a {@link SimulatedNetwork}. */
export interface MachineOptions {
  /** Its host name. The default is `sim-1` for the first, and so on. */
  readonly host?: string | undefined;
  /** The interfaces that it starts with. The default is one `eth0`, and `[]` is no network. */
  readonly interfaces?: readonly SimulatedInterface[] | undefined;
}

/** A network in memory, which the apps of one process can share. A packet takes 1 ms on its receiver's clock. */
export class SimulatedNetwork {
  readonly #machines = new Set<SimulatedMachine>();
  #count = 0;

  /** Makes a module to list in place of `discovery`. Its app is one machine on this network, with or without `-sim`. */
  machine(options: MachineOptions = {}): Module<'discovery', Discovery, typeof discoveryFlags> {
    checkOptions('machine', options, ['host', 'interfaces']);
    const { host = `sim-${++this.#count}`, interfaces = [{}] } = options;
    return defineModule({
      name: 'sim/discovery',
      type: 'discovery',
      flags: discoveryFlags,
      open: (context) =>
        openDiscovery(context, (choice) => {
          const machine = new SimulatedMachine(host, this.#machines, context.clock, choice);
          for (const each of interfaces) machine.plug(each);
          return machine;
        }),
    });
  }
}
