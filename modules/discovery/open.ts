// The module's flags, and the driver that they make.
import { flag, GopiError, type FlagValues, type ModuleContext } from '../../src/index.js';
import { badValue } from '../../src/internal.js';
import { hardware } from '../hardware/index.js';
import type { LinkChoice, Network } from './backend.js';
import { checkLabel } from './checks.js';
import { Discovery } from './discovery.js';
import { Engine } from './engine.js';
import { Domain, fold } from './names.js';
import { SimulatedMachine } from './simulated.js';

/** The flags of discovery. */
export const discoveryFlags = {
  // The flag alone: the hardware module does not open on a laptop that is not Linux, and discovery must.
  sim: hardware.flags.sim,
  'sd.iface': flag.string('', 'Network interfaces for discovery, with commas between, if not all'),
  'sd.domain': flag.string('local.', 'Domain of the services'),
  'sd.host': flag.string('', "Host name to announce, if not the machine's"),
  'sd.ip4': flag.bool(true, 'Discover over IPv4'),
  'sd.ip6': flag.bool(true, 'Discover over IPv6'),
  'sd.cache': flag.string('', 'Folder in which to keep discovered services over a restart'),
};

/** Opens the driver on the network that `connect` makes. @internal */
export async function openDiscovery(
  { flags, clock, logger, health }: ModuleContext<FlagValues<typeof discoveryFlags>>,
  connect: (choice: LinkChoice) => Network,
): Promise<Discovery> {
  const { 'sd.ip4': ip4, 'sd.ip6': ip6 } = flags;
  if (!ip4 && !ip6) throw new GopiError('BadParameter', '-sd.ip4 and -sd.ip6 are both false. Leave one of them on.');
  const domain = new Domain(fold(flags['sd.domain']).replace(/^\.|\.$/g, ''));
  if (domain.name.length > 63 || !/^[a-z\d-]+(\.[a-z\d-]+)*$/.test(domain.name)) {
    throw badValue('-sd.domain', flags['sd.domain'], 'a domain such as "local."');
  }
  const network = connect({ interfaces: flags['sd.iface'].split(/[\s,]+/).filter(Boolean), ip4, ip6 });
  const host = (flags['sd.host'] || network.hostName).replace(/\.$/, '');
  const hostName = checkLabel('-sd.host', domain.includes(host) ? host.slice(0, -domain.name.length - 1) : host);
  const engine = new Engine(network, { clock, logger, health, domain, hostName, cacheFolder: flags['sd.cache'] });
  await engine.start();
  return new Discovery(engine, network instanceof SimulatedMachine ? network : undefined);
}
