// Keeps the text console, and its blinking cursor, off a framebuffer.
import { constants } from 'node:fs';
import { DeviceFile } from '../../native/index.js';
import type { Cancel, Logger } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import { readSystemText } from '../common/system-files.js';
import { heldByDesktop } from './devices.js';
import { attempt, Struct } from './struct.js';
import { CONSTANTS as C, STRUCTS as S } from './uapi.js';

/** Stops the active console from drawing, if it is on the framebuffer at `path`. Returns what lets it draw again. */
export function silenceConsole(framebuffer: DeviceFile, path: string, logger: Logger): Cancel {
  const name = readSystemText('/sys/class/tty/tty0/active') ?? '';
  const map = new Struct(S.fb_con2fbmap, { console: Number(name.slice('tty'.length)) });
  if (attempt(() => `/dev/fb${map.send(framebuffer, C.FBIOGET_CON2FBMAP).get('framebuffer')}`) !== path) return noop;

  let terminal: DeviceFile | undefined;
  const [mode, switching] = [new Int32Array(1), new Uint8Array(8)];
  try {
    terminal = DeviceFile.open(`/dev/${name}`, 'write', constants.O_NOCTTY);
    terminal.ioctl(C.KDGETMODE, mode);
    terminal.ioctl(C.VT_GETMODE, switching);
    terminal.ioctl(C.KDSETMODE, C.KD_GRAPHICS);
  } catch {
    terminal?.close();
    logger.warn(
      'The console on %s can draw over the picture. Run from that console, or with CAP_SYS_TTY_CONFIG and the group tty.',
      name,
    );
    return noop;
  }
  const opened = terminal;
  // A desktop also takes charge of switching consoles. Graphics mode alone is what a killed app leaves behind.
  if (mode[0] === C.KD_GRAPHICS && switching[0] === C.VT_PROCESS) {
    opened.close();
    throw heldByDesktop(path);
  }
  return () => {
    attempt(() => opened.ioctl(C.KDSETMODE, C.KD_TEXT));
    opened.close();
  };
}
