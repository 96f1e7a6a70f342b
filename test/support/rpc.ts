import { clientpool, defineProtocol, defineService, rpcServer } from 'gopi/rpc';
import { once } from 'node:events';
import { connect } from 'node:http2';
import { openApp } from './apps.js';

export const KETTLE_FILE = 'test/modules/rpc/kettle.proto';
export const kettleProtocol = defineProtocol('acme.kitchen.Kettle', KETTLE_FILE);

/** The service of kettle.proto, with some of its handlers replaced. */
export const kettleService = (handlers = {}) =>
  defineService({
    name: 'test/kettle',
    protocol: kettleProtocol,
    open: () => ({
      echo: (setting) => setting,
      watch: ({ steps }) => steps.map((celsius) => ({ celsius })),
      async total(readings) {
        let celsius = 0;
        for await (const reading of readings) celsius += reading.celsius;
        return { celsius };
      },
      async *double(readings) {
        for await (const { celsius } of readings) yield { celsius: 2 * celsius };
      },
      wait: () => ({}),
      ...handlers,
    }),
  });

/** Opens a server on a free port of loopback. */
export const openServer = (t, modules, args = [], options = {}) =>
  openApp(t, { modules: [rpcServer, ...modules], args: ['-rpc.port=0', ...args], ...options });

/** Opens a client pool. */
export const openClient = (t, args = [], options = {}) =>
  openApp(t, { modules: [clientpool], args: ['-rpc.timeout=1m', ...args], ...options });

/** Opens a server with the kettle, and a client of it. */
export async function openKettle(t, handlers, args) {
  const [server, client] = [await openServer(t, [kettleService(handlers)], args), await openClient(t)];
  const connection = await client.clientpool.connect(server.rpcServer.address);
  return { server, client, connection, kettle: connection.stub(kettleProtocol) };
}

/** The flags of a server that uses what `createPairing` made. */
export const pairedFlags = ({ certificate, key, token }) => [
  `-rpc.sslcert=${certificate}`,
  `-rpc.sslkey=${key}`,
  `-rpc.tokenfile=${token}`,
];

/** Connects a new client to a server, and returns its stub of a protocol. */
export async function stubOf(t, server, protocol, args, options) {
  const { clientpool } = await openClient(t, args, options);
  return (await clientpool.connect(server.rpcServer.address)).stub(protocol);
}

/** A short message as gRPC frames it. */
export const framed = (bytes) => Buffer.of(0, 0, 0, 0, bytes.length, ...bytes);

/** Returns a function that posts any bytes to a server, and resolves to the gRPC status. */
export function rawClient(t, address) {
  const session = connect(`http://${address}`);
  t.after(() => session.destroy());
  return async (path, body, extra = {}) => {
    const headers = { ':method': 'POST', ':path': path, 'content-type': 'application/grpc', te: 'trailers' };
    const stream = session.request({ ...headers, ...extra }).resume();
    let status;
    for (const event of ['response', 'trailers']) stream.on(event, (got) => (status ??= got['grpc-status']));
    await once(stream.end(body), 'close');
    return status;
  };
}
