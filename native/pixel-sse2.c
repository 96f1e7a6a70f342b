/* The pixel loops for x86, four or eight pixels at a time. */
#include "pixel-rows.h"

#ifdef __SSE2__
#include <emmintrin.h>

#define LOAD(from) _mm_loadu_si128((const __m128i *)(from))
#define STORE(to, value) _mm_storeu_si128((__m128i *)(to), value)
#define WORDS(value) _mm_set1_epi32((int32_t)(value))
#define HALVES(value) _mm_set1_epi16((int16_t)(value))

static inline bool all_equal(__m128i a, __m128i b) { return _mm_movemask_epi8(_mm_cmpeq_epi32(a, b)) == 0xffff; }

/* Works on blue with red, and on green with alpha, in 16-bit lanes. The high half of (x + 128) * 257 is x / 255. */
static inline __m128i over(__m128i top, __m128i bottom, __m128i opacity) {
  const __m128i low = HALVES(255), half = HALVES(128), divisor = HALVES(257);
  __m128i even = _mm_add_epi16(_mm_mullo_epi16(_mm_and_si128(top, low), opacity), half);
  __m128i odd = _mm_add_epi16(_mm_mullo_epi16(_mm_srli_epi16(top, 8), opacity), half);
  __m128i alpha = _mm_shufflehi_epi16(_mm_shufflelo_epi16(odd, 0xf5), 0xf5);
  __m128i rest = _mm_xor_si128(_mm_mulhi_epu16(alpha, divisor), low);

  even = _mm_add_epi16(even, _mm_mullo_epi16(_mm_and_si128(bottom, low), rest));
  odd = _mm_add_epi16(odd, _mm_mullo_epi16(_mm_srli_epi16(bottom, 8), rest));
  return _mm_or_si128(_mm_mulhi_epu16(even, divisor), _mm_slli_epi16(_mm_mulhi_epu16(odd, divisor), 8));
}

static void blend(uint8_t *to, const uint8_t *from, size_t count, uint32_t opacity) {
  for (; count; count -= 8, to += 32, from += 32) {
    __m128i first = LOAD(from), second = LOAD(from + 16);

    __builtin_prefetch(from + 2048);
    if (opacity == 255 && all_equal(_mm_and_si128(_mm_and_si128(first, second), WORDS(OPAQUE)), WORDS(OPAQUE))) {
      STORE(to, first);
      STORE(to + 16, second);
    } else {
      STORE(to, over(first, LOAD(to), HALVES(opacity)));
      STORE(to + 16, over(second, LOAD(to + 16), HALVES(opacity)));
    }
  }
}

static void mask(uint8_t *to, const uint8_t *from, size_t count, uint32_t color) {
  for (; count; count -= 8, to += 32, from += 8) {
    __m128i coverage = _mm_unpacklo_epi8(_mm_loadl_epi64((const __m128i *)from), _mm_setzero_si128());

    STORE(to, over(WORDS(color), LOAD(to), _mm_unpacklo_epi16(coverage, coverage)));
    STORE(to + 16, over(WORDS(color), LOAD(to + 16), _mm_unpackhi_epi16(coverage, coverage)));
  }
}

static void reorder(uint8_t *to, const uint8_t *from, size_t count, bool swap, uint32_t set) {
  for (; count; count -= 4, to += 16, from += 16) {
    __m128i pixels = LOAD(from);

    if (swap) {
      __m128i turned = _mm_shufflehi_epi16(_mm_shufflelo_epi16(pixels, 0xb1), 0xb1);
      pixels = _mm_or_si128(_mm_and_si128(turned, HALVES(255)), _mm_andnot_si128(HALVES(255), pixels));
    }
    STORE(to, _mm_or_si128(pixels, WORDS(set)));
  }
}

/* One multiply-add moves red and blue to either side of green. The result is sign-extended, so packing keeps it. */
static inline __m128i to_565(__m128i pixels, __m128i factors) {
  __m128i sides = _mm_madd_epi16(_mm_and_si128(pixels, HALVES(0xf8)), factors);
  return _mm_srai_epi32(_mm_slli_epi32(_mm_or_si128(sides, _mm_and_si128(pixels, WORDS(0xfc00))), 11), 16);
}

static void pack_565(uint8_t *to, const uint8_t *from, size_t count, bool swap) {
  const __m128i factors = WORDS(swap ? 0x00042000 : 0x20000004);

  for (; count; count -= 8, to += 16, from += 32) {
    __builtin_prefetch(from + 2048);
    STORE(to, _mm_packs_epi32(to_565(LOAD(from), factors), to_565(LOAD(from + 16), factors)));
  }
}

static void unpack_565(uint8_t *to, const uint8_t *from, size_t count) {
  for (; count; count -= 8, to += 32, from += 16) {
    __m128i packed = LOAD(from);
    /* Each factor repeats a channel's top bits below it. */
    __m128i red = _mm_mulhi_epu16(_mm_and_si128(packed, HALVES(0xf800)), HALVES(0x0108));
    __m128i green = _mm_mulhi_epu16(_mm_and_si128(packed, HALVES(0x07e0)), HALVES(0x2080));
    __m128i blue = _mm_mulhi_epu16(_mm_slli_epi16(packed, 11), HALVES(0x0108));
    __m128i low = _mm_or_si128(blue, _mm_slli_epi16(green, 8)), high = _mm_or_si128(red, HALVES(0xff00));

    STORE(to, _mm_unpacklo_epi16(low, high));
    STORE(to + 16, _mm_unpackhi_epi16(low, high));
  }
}

static size_t run(pixel_loop loop, uint8_t *to, const uint8_t *from, size_t count, uint32_t parameter) {
  bool converts = loop == PACK || loop == UNPACK;

  count &= ~(size_t)7;
  if (loop == FILL)
    for (size_t x = 0; x < count; x += 4) STORE(to + 4 * x, WORDS(parameter));
  else if (loop == BLEND)
    blend(to, from, count, parameter & 255);
  else if (loop == MASK)
    mask(to, from, count, parameter);
  else if (loop == SWAP)
    reorder(to, from, count, true, 0);
  else if (converts && (parameter == XRGB8888 || parameter == XBGR8888))
    reorder(to, from, count, parameter == XBGR8888, OPAQUE);
  else if (loop == PACK && (parameter == RGB565 || parameter == BGR565))
    pack_565(to, from, count, parameter == BGR565);
  else if (loop == UNPACK && parameter == RGB565)
    unpack_565(to, from, count);
  else
    return 0;
  return count;
}

vector_row *sse2_rows(void) { return run; }
#else
vector_row *sse2_rows(void) { return NULL; }
#endif
