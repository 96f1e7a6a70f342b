/* The plain loops. They define the results, which the vector loops and pixel-plain.ts match to the bit. */
#include "pixel-rows.h"

#include <string.h>

#define OFFSET(layout, channel) ((layout) >> 9 * (channel) & 31)
#define LENGTH(layout, channel) ((layout) >> (9 * (channel) + 5) & 15)
#define PAIRS 0x00ff00ffu

bool is_layout(uint32_t layout) {
  uint32_t bytes = LAYOUT_BYTES(layout);

  for (int channel = 0; channel < 3; channel++)
    if (LENGTH(layout, channel) < 4 || OFFSET(layout, channel) + LENGTH(layout, channel) > bytes * 8) return false;
  return bytes >= 2 && bytes <= 4;
}

size_t target_bytes(pixel_loop loop, uint32_t parameter) { return loop == PACK ? LAYOUT_BYTES(parameter) : 4; }

size_t source_bytes(pixel_loop loop, uint32_t parameter) {
  return loop == UNPACK ? LAYOUT_BYTES(parameter) : loop == MASK ? 1 : loop == FILL ? 0 : 4;
}

static inline uint32_t load(const uint8_t *from, size_t bytes) {
  uint32_t pixel = 0;
  memcpy(&pixel, from, bytes);
  return pixel;
}

static inline void store(uint8_t *to, uint32_t pixel, size_t bytes) { memcpy(to, &pixel, bytes); }

/* Divides both halves of a word by 255, to the nearest. */
static inline uint32_t divide_pair(uint32_t pair) {
  pair += 0x00800080;
  return (pair + (pair >> 8 & PAIRS)) >> 8 & PAIRS;
}

static inline uint32_t over(uint32_t top, uint32_t bottom, uint32_t opacity) {
  uint32_t rest = 255 - divide_pair((top >> 24) * opacity);
  return divide_pair((top & PAIRS) * opacity + (bottom & PAIRS) * rest) |
         divide_pair((top >> 8 & PAIRS) * opacity + (bottom >> 8 & PAIRS) * rest) << 8;
}

/* Bits that belong to no colour are set, since some screens read them as alpha. */
static inline uint32_t pack_channel(uint32_t pixel, uint32_t layout, int channel) {
  uint32_t missing = ~pixel >> (16 - 8 * channel) & 255;
  return (missing * 257 >> (16 - LENGTH(layout, channel))) << OFFSET(layout, channel);
}

static inline uint32_t unpack_channel(uint32_t packed, uint32_t layout, int channel) {
  uint32_t length = LENGTH(layout, channel), value = packed >> OFFSET(layout, channel) & ((1u << length) - 1);
  return ((value << length | value) >> (2 * length - 8)) << (16 - 8 * channel);
}

/* Inlined, so that a constant layout folds into a few shifts. */
static inline __attribute__((always_inline)) void convert(bool packing, uint8_t *to, const uint8_t *from, size_t count,
                                                          uint32_t layout, size_t bytes) {
  if (packing)
    for (; count--; to += bytes, from += 4) {
      uint32_t pixel = load(from, 4);
      store(to, ~(pack_channel(pixel, layout, 0) | pack_channel(pixel, layout, 1) | pack_channel(pixel, layout, 2)),
            bytes);
    }
  else
    for (; count--; to += 4, from += bytes) {
      uint32_t bits = load(from, bytes);
      store(to, OPAQUE | unpack_channel(bits, layout, 0) | unpack_channel(bits, layout, 1) |
                    unpack_channel(bits, layout, 2), 4);
    }
}

static void convert_row(bool packing, uint8_t *to, const uint8_t *from, size_t count, uint32_t layout) {
  if (layout == XRGB8888)
    for (; count--; to += 4, from += 4) store(to, load(from, 4) | OPAQUE, 4);
  else if (layout == RGB565)
    convert(packing, to, from, count, RGB565, 2);
  else if (layout == RGB888)
    convert(packing, to, from, count, RGB888, 3);
  else if (LAYOUT_BYTES(layout) == 2)
    convert(packing, to, from, count, layout, 2);
  else if (LAYOUT_BYTES(layout) == 3)
    convert(packing, to, from, count, layout, 3);
  else
    convert(packing, to, from, count, layout, 4);
}

void run_row(vector_row *vector, pixel_loop loop, uint8_t *to, const uint8_t *from, size_t count, uint32_t parameter) {
  size_t done = vector ? vector(loop, to, from, count, parameter) : 0;

  to += done * target_bytes(loop, parameter);
  from += done * source_bytes(loop, parameter);
  count -= done;
  switch (loop) {
    case FILL:
      for (; count--; to += 4) store(to, parameter, 4);
      break;
    case COPY:
      memmove(to, from, count * 4);
      break;
    case BLEND:
      for (; count--; to += 4, from += 4) store(to, over(load(from, 4), load(to, 4), parameter & 255), 4);
      break;
    case MASK:
      for (; count--; to += 4, from++)
        if (*from) store(to, over(parameter, load(to, 4), *from), 4);
      break;
    case SWAP:
      for (; count--; to += 4, from += 4) {
        uint32_t pixel = load(from, 4);
        store(to, (pixel & ~PAIRS) | (pixel >> 16 & 255) | (pixel & 255) << 16, 4);
      }
      break;
    case TURN:
      for (size_t x = 0; x < count; x++) store(to + 4 * x, load(from + (ptrdiff_t)x * (int32_t)parameter, 4), 4);
      break;
    default:
      convert_row(loop == PACK, to, from, count, parameter);
  }
}
