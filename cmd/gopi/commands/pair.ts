import { flag, printable } from 'gopi';
import { createPairing } from 'gopi/rpc';
import { defineCommand, listingFlags } from '../command.js';
import { printJson } from '../output.js';

/** `gopi pair` */
export const pair = defineCommand({
  modules: [],
  flags: {
    ...listingFlags,
    folder: flag.string('', 'Where to write, if not ~/.config/gopi/rpc'),
    replace: flag.bool(false, 'Replace an earlier pairing, which locks its clients out'),
  },
  args: { min: 0 },
  details: "Run it on the Pi. A HOST is a name or address that clients will use; the default is this machine's.",
  main({ args, flags }) {
    const made = createPairing({
      hosts: args.length > 0 ? args : undefined,
      folder: flags.folder || undefined,
      replace: flags.replace,
    });
    if (flags.json) {
      printJson(made);
      return;
    }
    const files = flags.folder
      ? ` -rpc.sslcert=${made.certificate} -rpc.sslkey=${made.key} -rpc.tokenfile=${made.token}`
      : '';
    const lines = [
      `Made a certificate and a token for ${made.hosts.join(', ')}.`,
      `1. Copy ${made.pairing} into ~/.config/gopi/rpc on the laptop. Keep it secret.`,
      `2. Here:  gopi serve -rpc.host=::${files} -share.gpio=PINS`,
      `3. There: node app.js -remote=${made.hosts.find((host) => host.endsWith('.local')) ?? made.hosts[0] ?? ''}`,
    ];
    console.log('%s', lines.map(printable).join('\n'));
  },
});
