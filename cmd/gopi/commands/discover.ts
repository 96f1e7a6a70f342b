import { flag, GopiError } from 'gopi';
import { discovery, type ServiceEvent, type ServiceRecord } from 'gopi/discovery';
import { defineCommand, streamFlags } from '../command.js';
import { formatTable, printJson, printStream } from '../output.js';

const HEADINGS = ['NAME', 'TYPE', 'HOST', 'ADDRESSES', 'TEXT'];

function cellsOf({ name, service, subtype, host, port, ip4, ip6, text }: ServiceRecord): string[] {
  const type = subtype ? `${service} (${subtype})` : service;
  const strings = text.map((each) => (/[\s"]/.test(each) ? JSON.stringify(each) : each));
  return [name, type, `${host}:${port}`, [...ip4, ...ip6].join(','), strings.join(' ')];
}

function describeEvent({ type, record }: ServiceEvent): string {
  return [type, JSON.stringify(record.name), ...cellsOf(record).slice(1)].join(' ').trimEnd();
}

/** `gopi discover` */
export const discover = defineCommand({
  modules: [discovery],
  flags: {
    ...streamFlags,
    timeout: flag.duration('2s', 'How long to collect answers'),
    subtype: flag.string('', 'Only the instances of this subtype of TYPE'),
    types: flag.bool(false, 'List the types of service, not the instances'),
    watch: flag.bool(false, 'Print each change, until stopped'),
  },
  args: { min: 0, max: 1 },
  details: 'TYPE is such as _gopi._tcp, or gopi for short. Without it, all types are listed.',
  async main({ discovery, flags, flagSet, args: [service], clock, logger, health }, { signal }) {
    const { timeout, subtype } = flags;
    if (flags.types && (service !== undefined || subtype || flags.watch)) {
      throw new GopiError('BadParameter', '-types lists every type once. Leave out TYPE, -subtype and -watch.');
    }
    if (flags.watch && flagSet.source('timeout') === 'command-line') {
      throw new GopiError(
        'BadParameter',
        '-watch has no time limit. Leave out -timeout, and end it with -count or Ctrl-C.',
      );
    }
    if (flags.watch) return printStream(discovery.browse(service, { subtype, signal }), flags, describeEvent, signal);

    const first = <T>(all: T[]): T[] => all.slice(0, flags.count || undefined);
    const list = async (): Promise<ServiceRecord[]> => {
      if (service !== undefined)
        return discovery.lookup(service, { subtype, timeout, signal, max: flags.count || undefined });
      const browse = discovery.browse(undefined, { subtype });
      await clock.sleep(timeout, { signal }).finally(() => browse.close());
      return first(discovery.instances());
    };
    const found = flags.types ? first(await discovery.enumerate({ timeout, signal })) : await list();
    const rows = found.map((each) => (typeof each === 'string' ? [each] : cellsOf(each)));
    if (flags.json) printJson(found);
    else if (rows.length > 0) console.log('%s', formatTable(flags.types ? rows : [HEADINGS, ...rows]));
    if (found.length > 0) return;
    logger.warn(
      'No service answered. %s',
      health.level === 'ok' ? 'Try a longer -timeout.' : 'Check that the network is up.',
    );
  },
});
