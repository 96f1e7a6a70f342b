import { once } from 'node:events';
import { AppInstance, defineModule, flag, isGopiError, type Logger } from 'gopi';
import { discovery } from 'gopi/discovery';
import { hardwareService } from 'gopi/remote';
import { rpcServer, versionService } from 'gopi/rpc';
import { defineCommand, listingFlags } from '../command.js';
import { printJson } from '../output.js';

const discoveryFlags = Object.fromEntries(Object.entries(discovery.flags).filter(([name]) => name.startsWith('sd.')));

// Discovery in an app of its own: a server on loopback must open no multicast socket, and one with -sim a real one.
const announcer = defineModule({
  name: 'gopi/announcer',
  type: 'discovery',
  flags: {
    ...discoveryFlags,
    'rpc.host': rpcServer.flags['rpc.host'],
    announce: flag.bool(true, 'Announce a server that is not on loopback to the local network'),
  },
  async open({ flags, logger, workers }) {
    if (!flags.announce || /^(localhost|127\.[\d.]+|::1)$/i.test(flags['rpc.host'])) return undefined;
    const args = Object.entries(flags).flatMap(([name, value]) =>
      name in discoveryFlags ? `-${name}=${String(value)}` : [],
    );
    const sameLog = defineModule({ name: 'gopi/log', type: 'logger', open: () => withoutClose(logger) });
    try {
      const app = await AppInstance.open({ modules: [sameLog, discovery], args, env: {}, configFile: false });
      workers.start('discovery', async ({ signal }) => {
        if (!signal.aborted) await once(signal, 'abort');
        await app.close();
      });
      return app.discovery;
    } catch (error) {
      if (!isGopiError(error, 'NotFound')) throw error;
      logger.warn('The server is not announced. %s', error.message);
      return undefined;
    }
  },
});

function withoutClose(logger: Logger): Logger {
  const levels = ['fatal', 'error', 'warn', 'info', 'debug', 'debug2'] as const;
  const methods = Object.fromEntries(levels.map((level) => [level, logger[level].bind(logger)]));
  return { ...methods, isDebug: logger.isDebug } as Logger;
}

/** `gopi serve` */
export const serve = defineCommand({
  modules: [announcer, rpcServer, hardwareService, versionService],
  flags: listingFlags,
  presets: ['-input.open=false'],
  details: 'It shares only what the -share flags name. To let other machines in, run "gopi pair" and add -rpc.host=::',
  async main(app) {
    const { address, port, secure } = app.rpcServer;
    if (app.flags.json) printJson({ address, port, secure });
    else console.log('Serving on %s, %s TLS', address, secure ? 'with' : 'without');
    await app.waitForSignal();
  },
});
