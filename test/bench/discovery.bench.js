// What hearing an announcement costs, beside decoding it, and whether a flood costs more once the cache is full.
import { createRequire } from 'node:module';
import { AppInstance } from 'gopi';
import { discovery } from 'gopi/discovery';
import { simulated, VirtualClock } from 'gopi/testing';
import { compare, nanosecondsEach, target } from './measure.js';

const dns = createRequire(createRequire(import.meta.url).resolve('multicast-dns'))('dns-packet');
const COUNT = 2000;

const packets = Array.from({ length: COUNT }, (_, index) => {
  const [name, host] = [`Lamp ${index}._http._tcp.local`, `lamp-${index}.local`];
  const answers = [
    { name: '_http._tcp.local', type: 'PTR', data: name },
    { name, type: 'SRV', flush: true, data: { target: host, port: 80 } },
    { name, type: 'TXT', flush: true, data: ['path=/'] },
    { name: host, type: 'A', flush: true, data: '192.0.2.1' },
  ];
  return dns.encode({ type: 'response', answers: answers.map((record) => ({ ...record, ttl: 4500 })) });
});

/** Announcements of `instances` services in turn, at 5,000 a second. */
async function hear(instances) {
  const clock = new VirtualClock();
  const app = await AppInstance.open({ modules: [discovery], args: ['-sim'], clock, env: {}, configFile: false });
  const time = await nanosecondsEach(COUNT, async (count) => {
    for (let index = 0; index < count; index++) {
      simulated(app.discovery).receive(packets[index % instances]);
      if (index % 100 === 99) await clock.advance(20);
    }
  });
  if (app.discovery.instances().length < Math.min(instances, 1000)) throw new Error('Announcements were lost');
  await app.close();
  return time;
}

const decoding = await nanosecondsEach(COUNT, (count) => packets.slice(0, count).forEach((each) => dns.decode(each)));
const [few, flood] = [await hear(100), await hear(COUNT)];
compare('Hearing an announcement', 'ns', { 'decoding alone': decoding, '100 instances': few, 'a full cache': flood });
target('an announcement costs at most 4 times as much with the cache overflowing', flood <= 4 * few);
