import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { scratchFolder } from './files.js';
import { startCommand } from './programs.js';

let root;
const unpacked = () => (root ??= execFileSync('scripts/unpack-mosquitto', { encoding: 'utf8' }).trim());

/** Listens on a free loopback port until the test ends, and returns the port. */
export async function listen(t, onSocket) {
  const sockets = [];
  const server = createServer((socket) => (sockets.push(socket.on('error', () => {})), onSocket(socket)));
  t.after(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Makes a password file for the broker. */
export function passwordFile(t, user, password) {
  const path = join(scratchFolder(t), 'passwords');
  execFileSync(join(unpacked(), 'usr/bin/mosquitto_passwd'), ['-c', '-b', path, user, password]);
  return path;
}

/** Makes a self-signed certificate for one name, such as `IP:127.0.0.1`. */
export function certificate(t, name) {
  unpacked();
  const folder = scratchFolder(t);
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test'.split(' ');
  execFileSync('openssl', [...request, '-addext', `subjectAltName=${name}`, '-out', cert, '-keyout', key], {
    stdio: 'pipe',
  });
  return { cert, key };
}

/** Starts Debian's broker on loopback. `config` is for the app's `port`; mosquitto's own clients use a second, open one. */
export async function startMosquitto(t, config = ['allow_anonymous true']) {
  const path = join(scratchFolder(t), 'mosquitto.conf');
  const binary = join(unpacked(), 'usr/sbin/mosquitto');
  const [port, openPort] = [await freePort(), await freePort()];
  const lines = [`user ${userInfo().username}`, 'per_listener_settings true', `listener ${port} 127.0.0.1`, ...config];
  writeFileSync(path, [...lines, `listener ${openPort} 127.0.0.1`, 'allow_anonymous true', ''].join('\n'));
  const client = (name, args) => startCommand(t, [name, '-h', '127.0.0.1', '-p', String(openPort), ...args]);
  const run = async (name, args) => {
    const { status, stdout, stderr } = await client(name, args).finished;
    if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
    return stdout;
  };
  let daemon;
  let marks = 0;
  const broker = {
    port,
    start: () => (daemon = startCommand(t, [binary, '-c', path])).printed(/ running/),
    stop: () => (daemon.child.kill(), daemon.finished),
    pub: (...args) => run('mosquitto_pub', ['-q', '1', ...args]),
    sub: (...args) => client('mosquitto_sub', ['-q', '1', '-v', ...args]),
    publish: (topic, text, retain) => broker.pub('-t', topic, '-m', text, ...(retain ? ['-r'] : [])),
    // A retained mark comes after the topic's own message, so there is no need to wait to learn that it has none.
    async retained(topic) {
      const mark = `end/${marks++}`;
      await broker.publish(mark, '.', true);
      const line = await run('mosquitto_sub', ['-t', topic, '-t', mark, '-C', '1', '-v', '-N']);
      return line.startsWith(mark) ? undefined : line.slice(topic.length + 1);
    },
  };
  await broker.start();
  return broker;
}

/** A link to `port` that a test can break. `cut` closes connections; `freeze` swallows all, as a pulled cable does. */
export async function startLink(t, port) {
  const pairs = new Set();
  let isUp = true;
  const own = await listen(t, (near) => {
    if (!isUp) return near.destroy();
    const far = connect(port, '127.0.0.1').on('error', () => near.destroy());
    t.after(() => far.destroy());
    near.setNoDelay().pipe(far.setNoDelay()).pipe(near);
    pairs.add([near, far]);
  });
  const breakWith = (action) => () => {
    isUp = false;
    for (const socket of [...pairs].flat()) action(socket);
    pairs.clear();
  };
  return {
    port: own,
    cut: breakWith((socket) => socket.destroy()),
    freeze: breakWith((socket) => socket.unpipe().resume()),
    restore: () => (isUp = true),
  };
}
