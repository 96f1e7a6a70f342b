// DRM/KMS: two dumb buffers, flipped at the vertical blank, and the cursor plane.
import { ARGB, areaOf, copyPixels, XRGB8888, type DeviceFile, type Raster } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { badValue, listChoices } from '../../src/internal.js';
import { ioError } from '../common/devices.js';
import { pixelsPerInch, sizeText, type CursorPlane, type Output, type Panel } from './backend.js';
import { becomeMaster, openVideo, withVideo } from './devices.js';
import {
  mapBuffer,
  modeOf,
  readConnectors,
  readCrtc,
  readScreen,
  type Connector,
  type CrtcState,
  type Mode,
} from './drm-card.js';
import { attempt, Struct } from './struct.js';
import type { Size } from './types.js';
import { CONSTANTS as C, STRUCTS as S } from './uapi.js';

/** Lists the displays on one card. Each is in the mode of `size` if it has one, or else in its present mode. */
export function findDrmPanels(path: string, size: Size | undefined): Panel[] {
  return withVideo(path, (card) =>
    readConnectors(card).map((connector): Panel => {
      const { name, modes, crtc, widthMm } = connector;
      // The present mode comes first, since it follows any video= setting in cmdline.txt.
      const present = crtc ? modeOf(readCrtc(card, crtc)) : undefined;
      const usual = present ?? modes.reduce((best, each) => (each.preferred && !best.preferred ? each : best));
      const wanted = size && [usual, ...modes].find((each) => sizeText(each) === sizeText(size));
      const mode = wanted ?? usual;
      const { width, height } = mode;
      return {
        info: { name, backend: 'drm', path, width, height, pixelsPerInch: pixelsPerInch(width, widthMm) },
        read: () => withVideo(path, (again) => readScreen(again, crtc, name)),
        open() {
          if (!size || wanted) return new DrmOutput(path, connector, mode);
          throw badValue(`-display.size for ${name}`, sizeText(size), listChoices([...new Set(modes.map(sizeText))]));
        },
      };
    }),
  );
}

class DrmOutput implements Output {
  readonly buffers: Raster[] = [];
  readonly cursor: CursorPlane | undefined;
  readonly #card: DeviceFile;
  readonly #connector: Connector;
  readonly #mode: Mode;
  readonly #before: CrtcState | undefined;
  readonly #handles: number[] = [];
  readonly #framebuffers: number[] = [];
  readonly #events = new Uint8Array(256);
  #modeIsSet = false;

  constructor(path: string, connector: Connector, mode: Mode) {
    this.#card = openVideo(path);
    this.#connector = connector;
    this.#mode = mode;
    try {
      becomeMaster(this.#card, path);
      if (!connector.crtc)
        throw new GopiError('Busy', `${path} has no controller left for ${connector.name}. Unplug another display.`);
      this.#before = readCrtc(this.#card, connector.crtc);
      while (this.buffers.length < 2) this.#addFramebuffer();
      this.#setCrtc(mode, this.#framebuffers[1] as number);
      this.#modeIsSet = true;
      this.cursor = attempt(() => this.#openCursor());
    } catch (cause) {
      this.halt();
      throw ioError(`Setting ${sizeText(mode)} on ${connector.name}`, cause);
    }
  }

  show(index: number): Promise<void> | undefined {
    const framebuffer = this.#framebuffers[index] as number;
    const flip = { crtc_id: this.#connector.crtc, fb_id: framebuffer, flags: C.DRM_MODE_PAGE_FLIP_EVENT };
    if (!attempt(() => new Struct(S.drm_mode_crtc_page_flip, flip).send(this.#card, C.DRM_IOCTL_MODE_PAGE_FLIP))) {
      // A controller that was switched off takes no flips, and setting the mode switches it on.
      this.#setCrtc(this.#mode, framebuffer);
      return undefined;
    }
    // The only event asked for is this flip's. Watching ends with it, so a still screen keeps nothing alive.
    return new Promise((resolve, reject) => {
      const flipped = (): void => {
        this.#card.unwatch();
        resolve();
      };
      this.#card.watch(this.#events, flipped, (error) => reject(error ?? new Error('The card has gone')));
    });
  }

  // Mappings keep the file open in the kernel until they are collected, so closing it would undo none of this.
  halt(): void {
    const card = this.#card;
    const before = this.#before;
    attempt(() => this.cursor?.hide());
    if (this.#modeIsSet && before)
      attempt(() => this.#setCrtc(modeOf(before), before.get('fb_id'), before.get('x'), before.get('y')));
    for (const id of this.#framebuffers) attempt(() => card.ioctl(C.DRM_IOCTL_MODE_RMFB, Uint32Array.of(id)));
    for (const id of this.#handles) attempt(() => card.ioctl(C.DRM_IOCTL_MODE_DESTROY_DUMB, Uint32Array.of(id)));
    attempt(() => card.ioctl(C.DRM_IOCTL_DROP_MASTER));
    card.close();
  }

  #setCrtc(mode: Mode | undefined, framebuffer: number, x = 0, y = 0): void {
    const on = mode ? 1 : 0;
    const fields = { crtc_id: this.#connector.crtc, fb_id: framebuffer, x, y, mode_valid: on, count_connectors: on };
    const request = new Struct(S.drm_mode_crtc, fields, 4);
    request.array('set_connectors_ptr', 1)[0] = this.#connector.id;
    if (mode) request.bytes('mode', mode.bytes.length).set(mode.bytes);
    request.send(this.#card, C.DRM_IOCTL_MODE_SETCRTC);
  }

  #allocate({ width, height }: Size, layout: number): Raster & { handle: number } {
    const reply = new Struct(S.drm_mode_create_dumb, { width, height, bpp: 32 }).send(
      this.#card,
      C.DRM_IOCTL_MODE_CREATE_DUMB,
    );
    const [handle, stride] = [reply.get('handle'), reply.get('pitch')];
    this.#handles.push(handle);
    return { bytes: mapBuffer(this.#card, handle, stride * height), width, height, stride, layout, handle };
  }

  #addFramebuffer(): void {
    const { handle, ...buffer } = this.#allocate(this.#mode, XRGB8888);
    const fields = { width: buffer.width, height: buffer.height, pitch: buffer.stride, bpp: 32, depth: 24, handle };
    this.#framebuffers.push(
      new Struct(S.drm_mode_fb_cmd, fields).send(this.#card, C.DRM_IOCTL_MODE_ADDFB).get('fb_id'),
    );
    this.buffers.push(buffer);
  }

  #openCursor(): CursorPlane {
    const card = this.#card;
    const ask = (capability: number): number =>
      new Struct(S.drm_get_cap, { capability }).send(card, C.DRM_IOCTL_GET_CAP).get('value');
    const size = { width: ask(C.DRM_CAP_CURSOR_WIDTH), height: ask(C.DRM_CAP_CURSOR_HEIGHT) };
    const set = (flags: number, handle: number, x = 0, y = 0): void => {
      new Struct(S.drm_mode_cursor, { ...size, flags, handle, x, y, crtc_id: this.#connector.crtc }).send(
        card,
        C.DRM_IOCTL_MODE_CURSOR,
      );
    };
    const hide = (): void => set(C.DRM_MODE_CURSOR_BO, 0);
    // Every card states a cursor size. Only one with a plane takes this call.
    hide();
    let [front, back] = [this.#allocate(size, ARGB), this.#allocate(size, ARGB)];
    return {
      ...size,
      hide,
      show({ x, y }, picture) {
        if (picture) {
          [front, back] = [back, front];
          front.bytes.fill(0);
          copyPixels(front, areaOf(picture), picture);
        }
        set(C.DRM_MODE_CURSOR_MOVE | (picture ? C.DRM_MODE_CURSOR_BO : 0), front.handle, x, y);
      },
    };
  }
}
