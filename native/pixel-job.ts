// What the pixel loops in C and in TypeScript agree on. The working pixel is a premultiplied 0xAARRGGBB word.

/** The loops, and what each does with its parameter. */
export const LOOPS = {
  /** Sets the target to this pixel. */
  fill: 0,
  copy: 1,
  /** Lays the source over the target at this opacity, from 0 to 255. */
  blend: 2,
  /** Lays this pixel over the target, through a source that has a byte of coverage for each. */
  mask: 3,
  /** Exchanges red and blue. */
  swap: 4,
  /** Converts to this layout, and drops alpha. */
  pack: 5,
  /** Converts from this layout, to opaque pixels. */
  unpack: 6,
  /** Copies from a source whose pixels are this many bytes apart, forwards or backwards. */
  turn: 7,
} as const;

/** A loop over a rectangle. Offsets and strides are in bytes. */
export type PixelJob = readonly [
  loop: number,
  toOffset: number,
  toStride: number,
  fromOffset: number,
  fromStride: number,
  width: number,
  height: number,
  parameter: number,
];

/** Where a colour's bits are in a little-endian pixel. */
export type Channel = readonly [offset: number, length: number];

/** Encodes a layout as pixel-rows.h does. Returns nothing for one that the loops cannot convert. */
export function pixelLayout(bytes: number, ...channels: [Channel, Channel, Channel]): number | undefined {
  const fits = ([offset, length]: Channel): boolean => length >= 4 && length <= 15 && offset + length <= bytes * 8;
  if (![2, 3, 4].includes(bytes) || !channels.every(fits)) return undefined;
  return channels.reduce(
    (code, [offset, length], index) => code | ((offset | (length << 5)) << (9 * index)),
    bytes << 27,
  );
}

/** Stands for the working pixel, which needs no conversion. */
export const ARGB = 0;
export const RGB565 = /* @__PURE__ */ pixelLayout(2, [11, 5], [5, 6], [0, 5]) as number;
export const RGB888 = /* @__PURE__ */ pixelLayout(3, [16, 8], [8, 8], [0, 8]) as number;
export const XRGB8888 = /* @__PURE__ */ pixelLayout(4, [16, 8], [8, 8], [0, 8]) as number;

/** The size of a layout's pixel. */
export function layoutBytes(layout: number): number {
  return layout === ARGB ? 4 : layout >> 27;
}
