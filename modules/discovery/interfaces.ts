// The machine's interfaces and the addresses to announce on each.
import { BlockList } from 'node:net';
import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import { readSystemText } from '../common/system-files.js';
import { isLinkLocal, type Addresses } from './backend.js';
import { normalIp6 } from './records.js';

const IFA_F_DEPRECATED = 0x20;
const IFA_F_TENTATIVE = 0x40;
const NO_MAC = '00:00:00:00:00:00';

/** An interface that is up and has a carrier. */
export interface Interface extends Addresses {
  readonly name: string;
  /** Loopback and tunnels, which are used only when named. */
  readonly isVirtual: boolean;
  /** Every address, announced or not. */
  readonly own: readonly string[];
  /** Differs after a cable was pulled or the interface made anew, however briefly. */
  readonly generation: string;
  readonly isOnLink: (ip4: string) => boolean;
}

/** The kernel's flags for each IPv6 address, which Node leaves out. */
function readIp6Flags(): Map<string, number> {
  const lines = (readSystemText('/proc/net/if_inet6') ?? '').matchAll(/^([\da-f]{32}) +\S+ +\S+ +\S+ +(\S+) +(\S+)$/gm);
  return new Map(
    Array.from(lines, ([, hex = '', flags = '', name = '']) => [
      `${normalIp6(hex.replace(/.{4}(?!$)/g, '$&:'))}%${name}`,
      parseInt(flags, 16),
    ]),
  );
}

function describe(name: string, entries: readonly NetworkInterfaceInfo[], ip6Flags: Map<string, number>): Interface {
  const has = (address: string, flag: number): boolean => ((ip6Flags.get(`${address}%${name}`) ?? 0) & flag) !== 0;
  // The same choice as Avahi's. It takes any other address under the shared host name for a clash, and renames the host.
  const announced = (addresses: string[]): string[] => {
    const usable = addresses.filter((address) => !has(address, IFA_F_TENTATIVE)).sort();
    const preferred = usable.filter((address) => !isLinkLocal(address) && !has(address, IFA_F_DEPRECATED));
    return preferred.length > 0 ? preferred : usable;
  };
  const ip4 = entries.filter(({ family }) => family === 'IPv4');
  const ip6 = entries.filter(({ family }) => family === 'IPv6').map(({ address }) => normalIp6(address));
  let subnets: BlockList | undefined;
  return {
    name,
    ip4: announced(ip4.map(({ address }) => address)),
    ip6: announced(ip6),
    own: entries.map(({ address }) => address),
    isVirtual: entries.every(({ internal, mac }) => internal || mac === NO_MAC),
    generation: ['ifindex', 'carrier_changes'].map((file) => readSystemText(`/sys/class/net/${name}/${file}`)).join(),
    isOnLink(source) {
      if (!subnets) {
        subnets = new BlockList();
        for (const { address, cidr } of ip4) subnets.addSubnet(address, Number(cidr?.split('/')[1] ?? 32));
      }
      return isLinkLocal(source) || subnets.check(source);
    },
  };
}

/** Lists the interfaces that have an address. */
export function readInterfaces(): Interface[] {
  const byName = new Map<string, NetworkInterfaceInfo[]>();
  for (const [label, entries = []] of Object.entries(networkInterfaces())) {
    // "eth0:1" is a label for a further address of eth0.
    const name = label.replace(/:.*/, '');
    byName.set(name, [...(byName.get(name) ?? []), ...entries]);
  }
  const ip6Flags = readIp6Flags();
  return Array.from(byName, ([name, entries]) => describe(name, entries, ip6Flags));
}
