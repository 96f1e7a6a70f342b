import { defineModule } from '../../src/index.js';
import { discoveryFlags, openDiscovery } from './open.js';
import { SimulatedMachine } from './simulated.js';
import { UdpNetwork } from './udp.js';

export type { Discovery } from './discovery.js';
export type { Registration } from './registration.js';
export { SimulatedNetwork, type MachineOptions } from './simulated-network.js';
export type { DiscoverySimulator, SimulatedInterface, SimulatedPacket } from './simulated.js';
export type * from './types.js';

/** Announces and finds services on the local network, by DNS-SD over multicast DNS. */
export const discovery = defineModule({
  name: 'net/discovery',
  type: 'discovery',
  flags: discoveryFlags,
  open: (context) =>
    openDiscovery(context, (choice) => {
      if (!context.flags.sim) return new UdpNetwork(context, choice);
      const machine = new SimulatedMachine('sim-1', new Set(), context.clock, choice);
      machine.plug({ name: choice.interfaces[0] });
      return machine;
    }),
});
