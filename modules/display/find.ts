import { GopiError, simulation, type Logger } from '../../src/index.js';
import { badValue, toError } from '../../src/internal.js';
import { SIMULATOR_ADVICE } from '../common/devices.js';
import { listSystemFolder } from '../common/system-files.js';
import type { I2c } from '../i2c/index.js';
import type { Panel } from './backend.js';
import { NO_DISPLAY_ADVICE } from './devices.js';
import { findDrmPanels } from './drm.js';
import { findFbdevPanel } from './fbdev.js';
import { simulatedPanel } from './simulated.js';
import { SimulatedSsd1306 } from './ssd1306-simulated.js';
import { findGlass, ssd1306Panel } from './ssd1306.js';
import type { Size } from './types.js';

/** Where to look for displays. */
export interface Search {
  readonly backend: 'auto' | 'drm' | 'fbdev' | 'ssd1306';
  readonly size: Size | undefined;
  readonly address: number;
  readonly simulated: boolean;
  readonly i2c: I2c;
  readonly logger: Logger;
}

const MAX_SIDE = 8192;

/** Reads `-display.size`. */
export function parseSize(text: string): Size | undefined {
  if (text === '') return undefined;
  const [width = 0, height = 0] = /^(\d+)[x×](\d+)$/i.exec(text.trim())?.slice(1).map(Number) ?? [];
  if (Math.min(width, height) >= 1 && Math.max(width, height) <= MAX_SIDE) return { width, height };
  throw badValue('-display.size', text, `a size such as 800x480, of at most ${MAX_SIDE} each way`);
}

function findOled({ i2c, address, size }: Search): Panel {
  const glass = findGlass(size);
  const chip = i2c[simulation]?.attach(address, new SimulatedSsd1306());
  return ssd1306Panel(i2c, address, glass, chip && (() => chip.picture(glass)));
}

function findKernelPanels({ backend, size, logger }: Search): Panel[] {
  let failure: Error | undefined;
  // One device that cannot be opened must not hide the others.
  const gather = (folder: string, names: string[], find: (path: string) => Panel | Panel[]): Panel[] =>
    names.flatMap((name) => {
      try {
        return find(`${folder}/${name}`);
      } catch (error) {
        failure ??= toError(error);
        logger.debug('%s', toError(error).message);
        return [];
      }
    });
  const cards = backend === 'fbdev' ? [] : listSystemFolder('/dev/dri', /^card\d+$/);
  const panels = gather('/dev/dri', cards, (path) => findDrmPanels(path, size));
  // A card's framebuffer device is the same display again. Others, such as SPI panels, are not.
  const isNew = (name: string): boolean =>
    !listSystemFolder(`/sys/class/graphics/${name}/device/drm`).some((card) =>
      panels.some(({ info }) => info.path === `/dev/dri/${card}`),
    );
  const framebuffers = backend === 'drm' ? [] : listSystemFolder('/dev', /^fb\d+$/).filter(isNew);
  panels.push(...gather('/dev', framebuffers, (path) => findFbdevPanel(path, size, logger)));
  if (panels.length > 0) return panels;
  const kind = backend === 'auto' ? '' : `${backend} `;
  throw failure ?? new GopiError('NotFound', `There is no ${kind}display. ${NO_DISPLAY_ADVICE} ${SIMULATOR_ADVICE}`);
}

/** Finds at least one display, or throws. */
export function findPanels(search: Search): Panel[] {
  if (search.backend === 'ssd1306') return [findOled(search)];
  return search.simulated ? [simulatedPanel(search.size)] : findKernelPanels(search);
}
