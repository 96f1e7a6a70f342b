/* The pixel loops for ARM, eight pixels at a time. Loads split them into planes of blue, green, red and alpha. */
#include "pixel-rows.h"

/* One 32-bit binary serves ARMv6 too, so there only these functions get NEON, and the kernel is asked before use. */
#if defined(__arm__) && !defined(__ARM_NEON) && defined(__ARM_PCS_VFP) && !defined(__clang__)
#define NEON_IS_OPTIONAL
#include <sys/auxv.h>
#pragma GCC push_options
#pragma GCC target("arch=armv7-a+simd")
#endif

#if defined(__ARM_NEON) || defined(NEON_IS_OPTIONAL)
#include <arm_neon.h>

static inline uint8x8_t divide(uint16x8_t sum) { return vraddhn_u16(sum, vrshrq_n_u16(sum, 8)); }

static inline void over(uint8_t *to, uint8x8x4_t top, uint8x8_t opacity) {
  uint8x8x4_t bottom = vld4_u8(to);
  uint16x8_t alpha = vmull_u8(top.val[3], opacity);
  uint8x8_t rest = vmvn_u8(divide(alpha));

  bottom.val[0] = divide(vmlal_u8(vmull_u8(top.val[0], opacity), bottom.val[0], rest));
  bottom.val[1] = divide(vmlal_u8(vmull_u8(top.val[1], opacity), bottom.val[1], rest));
  bottom.val[2] = divide(vmlal_u8(vmull_u8(top.val[2], opacity), bottom.val[2], rest));
  bottom.val[3] = divide(vmlal_u8(alpha, bottom.val[3], rest));
  vst4_u8(to, bottom);
}

static void mask(uint8_t *to, const uint8_t *from, size_t count, uint32_t color) {
  const uint8x8x4_t top = {{vdup_n_u8(color), vdup_n_u8(color >> 8), vdup_n_u8(color >> 16), vdup_n_u8(color >> 24)}};

  for (; count; count -= 8, to += 32, from += 8) over(to, top, vld1_u8(from));
}

static inline uint8x8x4_t load_planes(const uint8_t *from, size_t bytes) {
  if (bytes == 4) return vld4_u8(from);
  if (bytes == 3) {
    uint8x8x3_t planes = vld3_u8(from);
    return (uint8x8x4_t){{planes.val[0], planes.val[1], planes.val[2], vdup_n_u8(0)}};
  }
  uint16x8_t packed = vreinterpretq_u16_u8(vld1q_u8(from));
  uint8x8_t blue = vmovn_u16(vshlq_n_u16(packed, 3)), green = vshrn_n_u16(packed, 3), red = vshrn_n_u16(packed, 8);
  return (uint8x8x4_t){{vsri_n_u8(blue, blue, 5), vsri_n_u8(green, green, 6), vsri_n_u8(red, red, 5), vdup_n_u8(0)}};
}

static inline void store_planes(uint8_t *to, size_t bytes, uint8x8x4_t planes) {
  if (bytes == 4)
    vst4_u8(to, planes);
  else if (bytes == 3)
    vst3_u8(to, ((uint8x8x3_t){{planes.val[0], planes.val[1], planes.val[2]}}));
  else {
    uint16x8_t packed = vsriq_n_u16(vshll_n_u8(planes.val[2], 8), vshll_n_u8(planes.val[1], 8), 5);
    vst1q_u8(to, vreinterpretq_u8_u16(vsriq_n_u16(packed, vshll_n_u8(planes.val[0], 8), 11)));
  }
}

/* Inlined with constant sizes, so that each caller gets a loop without branches. */
static inline __attribute__((always_inline)) void convert(uint8_t *to, size_t to_bytes, const uint8_t *from,
                                                          size_t from_bytes, size_t count, bool swap, uint8_t alpha) {
  const uint8x8_t swapped = vdup_n_u8(swap ? 255 : 0);

  for (; count; count -= 8, to += 8 * to_bytes, from += 8 * from_bytes) {
    uint8x8x4_t planes = load_planes(from, from_bytes);
    uint8x8_t first = planes.val[0];

    planes.val[0] = vbsl_u8(swapped, planes.val[2], first);
    planes.val[2] = vbsl_u8(swapped, first, planes.val[2]);
    planes.val[3] = vorr_u8(planes.val[3], vdup_n_u8(alpha));
    store_planes(to, to_bytes, planes);
  }
}

static bool convert_layout(bool packing, uint8_t *to, const uint8_t *from, size_t count, uint32_t layout) {
  bool swap = layout == BGR565 || layout == BGR888 || layout == XBGR8888;

  if (layout == XRGB8888)
    for (size_t at = 0; at < 4 * count; at += 16)
      vst1q_u8(to + at, vorrq_u8(vld1q_u8(from + at), vreinterpretq_u8_u32(vdupq_n_u32(OPAQUE))));
  else if (layout == XBGR8888)
    convert(to, 4, from, 4, count, true, 255);
  else if (layout == RGB888 || layout == BGR888)
    packing ? convert(to, 3, from, 4, count, swap, 255) : convert(to, 4, from, 3, count, swap, 255);
  else if (layout == RGB565 || layout == BGR565)
    packing ? convert(to, 2, from, 4, count, swap, 255) : convert(to, 4, from, 2, count, swap, 255);
  else
    return false;
  return true;
}

static size_t run(pixel_loop loop, uint8_t *to, const uint8_t *from, size_t count, uint32_t parameter) {
  count &= ~(size_t)7;
  if (loop == FILL)
    for (size_t x = 0; x < count; x += 4) vst1q_u8(to + 4 * x, vreinterpretq_u8_u32(vdupq_n_u32(parameter)));
  else if (loop == BLEND)
    for (size_t x = 0; x < count; x += 8) over(to + 4 * x, vld4_u8(from + 4 * x), vdup_n_u8(parameter));
  else if (loop == MASK)
    mask(to, from, count, parameter);
  else if (loop == SWAP)
    convert(to, 4, from, 4, count, true, 0);
  else if ((loop != PACK && loop != UNPACK) || !convert_layout(loop == PACK, to, from, count, parameter))
    return 0;
  return count;
}
#endif

#if defined(NEON_IS_OPTIONAL)
#pragma GCC pop_options
vector_row *neon_rows(void) { return getauxval(AT_HWCAP) & HWCAP_ARM_NEON ? run : NULL; }
#elif defined(__ARM_NEON)
vector_row *neon_rows(void) { return run; }
#else
vector_row *neon_rows(void) { return NULL; }
#endif
