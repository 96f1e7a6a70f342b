// Questions to a KMS card. Any program may ask them, even while a desktop runs.
import { pixelLayout, readPixels, RGB565, XRGB8888, type DeviceFile, type Raster } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { attempt, Struct } from './struct.js';
import type { Size } from './types.js';
import { CONNECTOR_NAMES, CONSTANTS as C, STRUCTS as S } from './uapi.js';

/** A video mode, with the struct that sets it. */
export interface Mode extends Size {
  readonly preferred: boolean;
  readonly bytes: Uint8Array;
}

/** A socket with a display on it. */
export interface Connector {
  readonly id: number;
  readonly name: string;
  readonly widthMm: number;
  readonly modes: readonly Mode[];
  /** The controller that drives it now, or else one that is free to. It is 0 if there is none. */
  readonly crtc: number;
}

/** What a controller shows. */
export type CrtcState = Struct<typeof S.drm_mode_crtc>;

// The kernel keeps each of these kinds in a 32-bit mask.
const MAX_OBJECTS = 32;
const MODE_WORDS = S.drm_mode_modeinfo.size / 4;

function parseMode(bytes: Uint8Array): Mode {
  const { hdisplay, vdisplay, type } = S.drm_mode_modeinfo;
  const copy = Buffer.from(bytes);
  const preferred = (copy.readUInt32LE(type) & C.DRM_MODE_TYPE_PREFERRED) !== 0;
  return { width: copy.readUInt16LE(hdisplay), height: copy.readUInt16LE(vdisplay), preferred, bytes: copy };
}

/** Asks what a controller shows. */
export function readCrtc(card: DeviceFile, crtc: number): CrtcState {
  return new Struct(S.drm_mode_crtc, { crtc_id: crtc }).send(card, C.DRM_IOCTL_MODE_GETCRTC);
}

/** A controller's mode, or nothing if it is off. */
export function modeOf(state: CrtcState): Mode | undefined {
  return state.get('mode_valid') ? parseMode(state.bytes('mode', S.drm_mode_modeinfo.size)) : undefined;
}

function findCrtc(card: DeviceFile, current: number, encoders: number[], crtcs: number[]): number {
  const ask = (id: number): Struct<typeof S.drm_mode_get_encoder> =>
    new Struct(S.drm_mode_get_encoder, { encoder_id: id }).send(card, C.DRM_IOCTL_MODE_GETENCODER);
  const driving = current && ask(current).get('crtc_id');
  if (driving) return driving;
  const possible = encoders.reduce((mask, id) => mask | ask(id).get('possible_crtcs'), 0);
  return crtcs.find((crtc, index) => (possible >>> index) & 1 && !modeOf(readCrtc(card, crtc))) ?? 0;
}

function readConnector(card: DeviceFile, id: number, crtcs: number[], room = 0): Connector[] {
  // Asking with no room for modes makes the kernel probe the socket, if this is the master.
  const counts = { connector_id: id, count_modes: room, count_encoders: MAX_OBJECTS };
  const reply = new Struct(S.drm_mode_get_connector, counts, 4 * (room * MODE_WORDS + MAX_OBJECTS));
  const [modes, encoders] = [reply.array('modes_ptr', room * MODE_WORDS), reply.array('encoders_ptr', MAX_OBJECTS)];
  const count = reply.send(card, C.DRM_IOCTL_MODE_GETCONNECTOR).get('count_modes');
  const type = reply.get('connector_type');
  if (count === 0 || reply.get('connection') === C.DRM_MODE_DISCONNECTED || type === C.DRM_MODE_CONNECTOR_WRITEBACK)
    return [];
  if (count > room) return readConnector(card, id, crtcs, count);
  const { size } = S.drm_mode_modeinfo;
  return [
    {
      id,
      name: `${CONNECTOR_NAMES.split(' ')[type] ?? 'Unknown'}-${reply.get('connector_type_id')}`,
      widthMm: reply.get('mm_width'),
      modes: Array.from({ length: count }, (_, index) =>
        parseMode(new Uint8Array(modes.buffer, modes.byteOffset + index * size, size)),
      ),
      crtc: findCrtc(card, reply.get('encoder_id'), [...encoders].filter(Boolean), crtcs),
    },
  ];
}

/** Lists the sockets that have a display. */
export function readConnectors(card: DeviceFile): Connector[] {
  const reply = new Struct(
    S.drm_mode_card_res,
    { count_crtcs: MAX_OBJECTS, count_connectors: MAX_OBJECTS },
    8 * MAX_OBJECTS,
  );
  const [crtcs, connectors] = [reply.array('crtc_id_ptr', MAX_OBJECTS), reply.array('connector_id_ptr', MAX_OBJECTS)];
  // A card that only renders, as the v3d of a Pi 4 does, refuses this.
  if (!attempt(() => reply.send(card, C.DRM_IOCTL_MODE_GETRESOURCES))) return [];
  return [...connectors].filter(Boolean).flatMap((id) => readConnector(card, id, [...crtcs].filter(Boolean)));
}

/** Maps a buffer of the card's. */
export function mapBuffer(card: DeviceFile, handle: number, length: number): Uint8Array {
  const reply = new Struct(S.drm_mode_map_dumb, { handle }).send(card, C.DRM_IOCTL_MODE_MAP_DUMB);
  return new Uint8Array(card.map(reply.get('offset') + reply.get('offset', 1) * 2 ** 32, length, 'read-write'));
}

/** Copies the main plane of a controller, whichever program filled it. */
export function readScreen(card: DeviceFile, crtc: number, name: string): Raster {
  const state = crtc ? readCrtc(card, crtc) : undefined;
  const mode = state && modeOf(state);
  if (!mode || !state.get('fb_id'))
    throw new GopiError('NotFound', `${name} is off, so it has no picture. Start a program on it first.`);
  const buffer = new Struct(S.drm_mode_fb_cmd2, { fb_id: state.get('fb_id') }).send(card, C.DRM_IOCTL_MODE_GETFB2);
  const handle = buffer.get('handles');
  if (!handle)
    throw new GopiError('PermissionDenied', `Only root may read another program's picture on ${name}. Use sudo.`);
  try {
    const format = Buffer.from(buffer.bytes('pixel_format', 4)).toString('latin1');
    const swapped = pixelLayout(4, [0, 8], [8, 8], [16, 8]);
    const layout = { XR24: XRGB8888, AR24: XRGB8888, XB24: swapped, AB24: swapped, RG16: RGB565 }[format];
    if (layout === undefined || buffer.get('modifier') || buffer.get('modifier', 1)) {
      throw new GopiError(
        'NotImplemented',
        `The picture on ${name} is tiled or is not plain RGB (${format}). Use the desktop's own screenshot tool.`,
      );
    }
    const [stride, start, height] = [buffer.get('pitches'), buffer.get('offsets'), buffer.get('height')];
    const bytes = mapBuffer(card, handle, start + stride * height).subarray(start);
    const area = { x: state.get('x'), y: state.get('y'), width: mode.width, height: mode.height };
    return readPixels({ bytes, stride, layout, width: mode.width, height }, area);
  } finally {
    // The mapping keeps the file alive until it is collected, and with it the handle and any claim to be master.
    attempt(() => card.ioctl(C.DRM_IOCTL_MODE_DESTROY_DUMB, Uint32Array.of(handle)));
    attempt(() => card.ioctl(C.DRM_IOCTL_DROP_MASTER));
  }
}
