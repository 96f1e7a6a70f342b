// The framebuffer device: one buffer, in whatever layout the driver reports.
import { basename } from 'node:path';
import {
  layoutBytes,
  pixelLayout,
  readCString,
  readPixels,
  type Channel,
  type DeviceFile,
  type Raster,
} from '../../native/index.js';
import { GopiError, isGopiError, type Logger } from '../../src/index.js';
import { ioError } from '../common/devices.js';
import { listSystemFolder } from '../common/system-files.js';
import { pixelsPerInch, sizeText, type Output, type Panel } from './backend.js';
import { silenceConsole } from './console.js';
import { becomeMaster, openVideo, withVideo } from './devices.js';
import { attempt, Struct } from './struct.js';
import type { Size } from './types.js';
import { CONSTANTS as C, STRUCTS as S } from './uapi.js';

const UNBLANK = 0;

function describe(file: DeviceFile): [Struct<typeof S.fb_var_screeninfo>, Struct<typeof S.fb_fix_screeninfo>] {
  return [
    new Struct(S.fb_var_screeninfo).send(file, C.FBIOGET_VSCREENINFO),
    new Struct(S.fb_fix_screeninfo).send(file, C.FBIOGET_FSCREENINFO),
  ];
}

/** Maps the part of the memory that is on the screen. */
function mapScreen(file: DeviceFile, path: string): Raster {
  const [mode, fixed] = describe(file);
  const channel = (color: 'red' | 'green' | 'blue'): Channel => [mode.get(color), mode.get(color, 1)];
  const bits = mode.get('bits_per_pixel');
  const layout = pixelLayout(bits / 8, channel('red'), channel('green'), channel('blue'));
  if (layout === undefined || mode.get('grayscale')) {
    const fix = `Set 16, 24 or 32 bits of RGB, as with "fbset -fb ${path} -depth 16".`;
    throw new GopiError('NotImplemented', `${path} is in a mode of ${bits} bits that gopi cannot draw in. ${fix}`);
  }
  const [width, height] = [mode.get('xres'), mode.get('yres')];
  const stride = fixed.get('line_length') || width * layoutBytes(layout);
  const start = mode.get('yoffset') * stride + mode.get('xoffset') * layoutBytes(layout);
  const end = start + (height - 1) * stride + width * layoutBytes(layout);
  return { bytes: new Uint8Array(file.map(0, end, 'read-write')).subarray(start), width, height, stride, layout };
}

// While a card has a master, what is drawn on its framebuffer device never reaches the screen.
function checkCardIsFree(path: string): void {
  for (const name of listSystemFolder(`/sys/class/graphics/${basename(path)}/device/drm`, /^card\d+$/)) {
    try {
      withVideo(`/dev/dri/${name}`, (card) => becomeMaster(card, path));
    } catch (error) {
      if (isGopiError(error, 'Busy')) throw error;
    }
  }
}

function openOutput(path: string, logger: Logger): Output {
  checkCardIsFree(path);
  const file = openVideo(path);
  try {
    const screen = mapScreen(file, path);
    const restoreConsole = silenceConsole(file, path, logger);
    const before = screen.bytes.slice();
    attempt(() => file.ioctl(C.FBIOBLANK, UNBLANK));
    return {
      buffers: [screen],
      show: () => undefined,
      halt() {
        screen.bytes.set(before);
        restoreConsole();
        file.close();
      },
    };
  } catch (cause) {
    file.close();
    throw ioError(`Opening ${path}`, cause);
  }
}

/** Describes the display behind a framebuffer device. */
export function findFbdevPanel(path: string, size: Size | undefined, logger: Logger): Panel {
  const [mode, fixed] = withVideo(path, describe);
  const [width, height] = [mode.get('xres'), mode.get('yres')];
  const name = readCString(fixed.bytes('id', 16)) || basename(path);
  return {
    info: { name, backend: 'fbdev', path, width, height, pixelsPerInch: pixelsPerInch(width, mode.get('width')) },
    read: () => withVideo(path, (file) => readPixels(mapScreen(file, path))),
    open() {
      if (!size || (size.width === width && size.height === height)) return openOutput(path, logger);
      const fix = 'Leave out -display.size, or set the mode with fbset.';
      throw new GopiError(
        'NotImplemented',
        `${path} is ${width}x${height}, and fbdev cannot change it to ${sizeText(size)}. ${fix}`,
      );
    },
  };
}
