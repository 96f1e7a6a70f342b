// The thread that holds the stream, so that the app's own can block for an answer, and stall without losing its pins.
// It is text because no file of gopi's need lie beside a bundled app. It moves bytes, and knows no message.
import type { MessagePort } from 'node:worker_threads';
import type { Dial } from '../../rpc/dial.js';
import type { WireStatus } from '../../rpc/status.js';

/** The words of the memory that both threads see. */
export const SHARED = { sent: 0, taken: 1, beats: 2, size: 3 } as const;

/** With this many replies untaken the thread stops reading, and the server's bounded queues fill instead. */
export const MAX_UNTAKEN = 64;

/** What the thread starts with. */
export interface ThreadData {
  readonly grpcPath: string;
  readonly dial: Dial;
  readonly path: string;
  readonly heartbeatMs: number;
  readonly shared: Int32Array;
  /** Takes requests, and `more` to read on. */
  readonly port: MessagePort;
}

/** What the thread sends: a reply, or the end. */
export type ThreadMessage = Uint8Array | WireStatus;

/** The thread's program, as CommonJS. */
export const THREAD_SOURCE = `
const { grpcPath, dial, path, heartbeatMs, shared, port } = require('node:worker_threads').workerData;
const tell = (message) => {
  port.postMessage(message);
  Atomics.add(shared, ${SHARED.sent}, 1);
  Atomics.notify(shared, ${SHARED.sent});
};
process.on('uncaughtException', (error) => tell({ code: 13, details: String(error) }));

const grpc = require(grpcPath);
const { tls, token } = dial;
const checkServerIdentity = (_host, peer) =>
  peer.fingerprint256 === tls.fingerprint ? undefined : require('node:tls').checkServerIdentity(tls.name, peer);
const security = tls
  ? grpc.credentials.createSsl(tls.roots ? Buffer.from(tls.roots) : null, null, null, { checkServerIdentity })
  : grpc.credentials.createInsecure();
const client = new grpc.Client(dial.target, security, dial.options);
const metadata = new grpc.Metadata();
if (token !== undefined) metadata.set('authorization', 'Bearer ' + token);
const call = client.makeBidiStreamRequest(path, (bytes) => Buffer.from(bytes), (bytes) => new Uint8Array(bytes), metadata);

const isBehind = () => ((Atomics.load(shared, ${SHARED.sent}) - Atomics.load(shared, ${SHARED.taken})) | 0) >= ${MAX_UNTAKEN};
call.on('data', (bytes) => {
  tell(bytes);
  if (isBehind()) call.pause();
});
call.on('error', () => {});
call.on('status', ({ code, details }) => {
  tell({ code, details });
  client.close();
});
port.on('message', (message) => {
  if (message === 'more') call.resume();
  else call.write(message);
});
setInterval(() => {
  Atomics.add(shared, ${SHARED.beats}, 1);
  if (!isBehind()) call.resume();
  if (call.writable && call.writableLength === 0) call.write(new Uint8Array(0));
}, heartbeatMs);
`;
