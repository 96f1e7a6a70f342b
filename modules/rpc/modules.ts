import {
  defineModule,
  flag,
  type FlagDeclarations,
  type Module,
  type ModuleDefinition,
  type ModuleReference,
} from '../../src/index.js';
import { badValue, checkFunction, checkOptions, onAbort, parseDelay } from '../../src/internal.js';
import { DEFAULT_PORT, isHost, isLoopback } from './address.js';
import { announceWhileListening, finderOf } from './announce.js';
import { loadGuard } from './guard.js';
import { addHealth } from './health.js';
import { loadGrpc } from './peers.js';
import { ClientPool } from './pool.js';
import { checkProtocol, type Protocol } from './protocol.js';
import { addReflection } from './reflection.js';
import { RpcServer, type Service } from './server.js';
import type { Handlers } from './types.js';

/** A gRPC server with reflection and health. Every service requires it. */
export const rpcServer = defineModule({
  name: 'rpc/server',
  type: 'rpcServer',
  flags: {
    'rpc.insecure': flag.bool(false, 'Serve other machines without TLS and a token'),
    'rpc.host': flag.string('127.0.0.1', 'Address to listen on, or :: for all'),
    'rpc.port': flag.uint(DEFAULT_PORT, 'Port to listen on, or 0 for any', { max: 65535 }),
    'rpc.sslcert': flag.string('', 'File with the TLS certificate, if not that of "gopi pair"'),
    'rpc.sslkey': flag.string('', "File with the certificate's key"),
    'rpc.tokenfile': flag.string('', 'File with the token that clients must give, if not that of "gopi pair"'),
    'rpc.drain': flag.duration('3s', 'How long a stop waits for unfinished calls'),
    'rpc.name': flag.string('', 'Name to announce through discovery, if not HOSTNAME@PORT'),
  },
  open({ flags, env, clock, logger }) {
    loadGrpc();
    const endpoint = { host: flags['rpc.host'], port: flags['rpc.port'] };
    if (!isHost(endpoint.host)) throw badValue('-rpc.host', endpoint.host, 'an address without a port, or :: for all');
    const guard = loadGuard(flags, env);
    if (!isLoopback(endpoint.host) && (!guard.tls || guard.token === undefined)) {
      logger.warn(
        'The server on %s has no %s, so others on the network can use it.',
        endpoint.host,
        guard.tls ? 'token' : 'TLS',
      );
    }
    const server = new RpcServer({
      endpoint,
      guard,
      drainMs: parseDelay(flags['rpc.drain'], '-rpc.drain'),
      clock,
      logger,
    });
    addReflection(server);
    return server;
  },
  async run(server, app) {
    addHealth(server, app.health);
    if (!isLoopback(app.flags['rpc.host'])) announceWhileListening(server, app, app.flags['rpc.name']);
    await server.start();
    // Streams end as the tasks do, while the modules that their handlers use are still open.
    const cancel = onAbort(app.signal, () => void server.stop());
    server.listen(() => undefined, { onClose: cancel });
  },
});

/** Connections to gRPC servers. */
export const clientpool = defineModule({
  name: 'rpc/clientpool',
  type: 'clientpool',
  flags: {
    // Not the server's flag: an app that opens its own server must not also send its token in the clear.
    'rpc.plaintext': flag.bool(false, 'Connect to other machines without TLS'),
    'rpc.timeout': flag.duration('5s', 'Deadline of a call that sets none, or 0 for no deadline'),
    'rpc.pairing': flag.string('', "The server's pairing file, if it is not in ~/.config/gopi/rpc"),
    'rpc.keepalive': flag.duration('10s', 'How often to check a connection, and how long to wait; 0 is never'),
  },
  open({ flags, env, clock, logger }) {
    loadGrpc();
    return new ClientPool({
      trust: { pairing: flags['rpc.pairing'], plaintext: flags['rpc.plaintext'], env, flagPrefix: 'rpc' },
      timeoutMs: parseDelay(flags['rpc.timeout'], '-rpc.timeout') || Infinity,
      keepAliveMs: Math.min(parseDelay(flags['rpc.keepalive'], '-rpc.keepalive'), 2 ** 30),
      clock,
      logger,
    });
  },
  run(pool, app) {
    pool.findService = finderOf(app);
  },
});

/** What {@link defineService} takes: a module's definition, whose `open` returns the handlers of a protocol. */
export interface ServiceDefinition<
  Methods,
  Flags extends FlagDeclarations,
  Requires extends readonly ModuleReference[],
> {
  readonly name: string;
  readonly protocol: Protocol<Methods>;
  readonly requires?: Requires;
  readonly flags?: Flags;
  readonly open: NonNullable<
    ModuleDefinition<'service', NoInfer<Handlers<Methods> | Promise<Handlers<Methods>>>, Flags, Requires>['open']
  >;
}

/** Defines a module that offers one service on the app's server. */
export function defineService<
  Methods,
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  Flags extends FlagDeclarations = {},
  const Requires extends readonly ModuleReference[] = [],
>(definition: ServiceDefinition<Methods, Flags, Requires>): Module<'service', Service, Flags> {
  checkOptions('defineService', definition, ['name', 'protocol', 'requires', 'flags', 'open']);
  const { name, protocol, requires = [], flags, open } = definition;
  checkProtocol(protocol);
  checkFunction(`open of ${name}`, open);
  return defineModule<'service', Promise<Service>, Flags, readonly ModuleReference[]>({
    name,
    type: 'service',
    requires: [...requires, rpcServer],
    flags,
    open: async (context) => context.module(rpcServer).add(protocol, await open(context)),
  });
}
