// The far side of the rig's pins.
import { readFileSync } from 'node:fs';
import { gpio } from 'gopi/gpio';
import { DeviceFile } from '../../native/index.js';
import { openChip } from '../../modules/gpio/chips.js';
import { encodeRequest, IOCTL, LINE_REQUEST } from '../../modules/gpio/uapi.js';
import { openApp } from './apps.js';
import { scratchFile } from './files.js';
import { board, trace } from './rig.js';

const LINES = [...Array(58).keys()];

function request(pins, config, consumer) {
  const { file } = openChip('');
  try {
    const struct = encodeRequest(pins, config, consumer);
    file.ioctl(IOCTL.V2_GET_LINE, struct);
    return DeviceFile.adopt(struct.readInt32LE(LINE_REQUEST.fd));
  } finally {
    file.close();
  }
}

/** Makes every pin a low, floating input, and returns the `wires` of the GPIO contract. */
export function freshWires(t) {
  for (const pin of LINES) board(`float ${pin}`);
  for (const half of [LINES.slice(0, 29), LINES.slice(29)])
    request(half, { direction: 'input', pull: 'down' }, 'reset').close();
  board('clear');
  const changes = () => trace().flatMap((row) => (row.startsWith('gpio ') ? row.slice('gpio '.length) : []));
  return {
    changes,
    drive: (pin, level) => board(`drive ${pin} ${level}`),
    float: (pin) => board(`float ${pin}`),
    level: (pin) =>
      Number(
        changes()
          .findLast((change) => change.startsWith(`${pin} `))
          ?.at(-1) ?? 0,
      ),
    occupy(pin, owner) {
      const line = request([pin], { direction: 'input' }, owner);
      t.after(() => line.close());
    },
    pause: (ms = 0.05) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
  };
}

/** Opens the registers back end on a file with `words` at their offsets. `word(offset)` reads the file back. */
export async function openMapped(t, byteLength, words = {}) {
  const wires = freshWires(t);
  const content = Buffer.alloc(byteLength);
  for (const [offset, value] of Object.entries(words)) content.writeUInt32LE(value, Number(offset));
  const path = scratchFile(t, content);
  const app = await openApp(t, { modules: [gpio], args: ['-gpio.backend=registers', `-gpio.memory=${path}`] });
  return { gpio: app.gpio, wires, word: (offset) => readFileSync(path).readUInt32LE(offset) };
}
