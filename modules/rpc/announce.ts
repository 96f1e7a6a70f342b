// Joins servers and clients to discovery, in an app that lists it. Only types are imported, so no other app loads it.
import { hostname } from 'node:os';
import type { AppInstance } from '../../src/index.js';
import { isAbortOf, onAbort, toError } from '../../src/internal.js';
import type { Discovery } from '../discovery/index.js';
import type { FindService } from './routes.js';
import type { RpcServer } from './server.js';

const LOOKUP_MS = 3000;
const MAX_NAME_BYTES = 63;

const discoveryOf = (app: AppInstance): Discovery | undefined => app.module('discovery') as Discovery | undefined;
const serviceTypeOf = ({ params }: AppInstance): string => `_${params.SERVICE_TYPE}._tcp`;

/** Announces a server whenever both it and discovery are running. Its TXT record says only whether it has TLS. @internal */
export function announceWhileListening(server: RpcServer, app: AppInstance, givenName: string): void {
  let current: { discovery: Discovery; port: number; withdraw: AbortController } | undefined;
  const announce = async (discovery: Discovery, port: number, signal: AbortSignal): Promise<void> => {
    const subtype = app.params.SERVICE_SUBTYPE;
    const usual = `${subtype ? `${subtype}/` : ''}${hostname().split('.')[0] ?? ''}`;
    const name = givenName || `${usual.slice(0, MAX_NAME_BYTES - 6)}@${port}`;
    const text = [`ssl=${Number(server.secure)}`];
    const registration = await discovery.register(
      { name, service: serviceTypeOf(app), subtype, port, text },
      { signal },
    );
    app.logger.info('The server is announced as %j', registration.name);
    await new Promise<void>((resolve) => onAbort(signal, resolve));
    await registration.close();
  };
  const update = (): void => {
    const [discovery, port] = [discoveryOf(app), server.port];
    if (current?.discovery === discovery && current?.port === port) return;
    current?.withdraw.abort();
    current = discovery && port !== null ? { discovery, port, withdraw: new AbortController() } : undefined;
    if (!current) return;
    const { signal } = current.withdraw;
    announce(current.discovery, current.port, signal).catch((error: unknown) => {
      if (!isAbortOf(signal, error) && !app.signal.aborted)
        app.logger.error('The server is not announced: %s', toError(error).message);
    });
  };
  const stopListening = app.health.listen(update);
  server.listen(update, { onClose: () => stopListening() });
}

/** Finds a service of the app's type by its name, if the app lists discovery. @internal */
export function finderOf(app: AppInstance): FindService | undefined {
  if (!app.registry.find('discovery')) return undefined;
  return async (name, signal) =>
    (await discoveryOf(app)?.lookup(serviceTypeOf(app), { name, signal, timeout: LOOKUP_MS }))?.[0];
}
