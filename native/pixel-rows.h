/* Loops over one row of pixels. The working pixel is a little-endian 0xAARRGGBB word, premultiplied by its alpha. */
#ifndef GOPI_PIXEL_ROWS_H
#define GOPI_PIXEL_ROWS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In the order of LOOPS in pixel-job.ts, which also says what each one does with its parameter. */
typedef enum { FILL, COPY, BLEND, MASK, SWAP, PACK, UNPACK, TURN, LOOP_COUNT } pixel_loop;

/* A layout is a pixel's size in bytes, and 9 bits for each of red, green and blue: its offset, then its length. */
#define CHANNEL(offset, length) ((uint32_t)(offset) | (uint32_t)(length) << 5)
#define LAYOUT(bytes, red, green, blue) ((uint32_t)(bytes) << 27 | (blue) << 18 | (green) << 9 | (red))
#define LAYOUT_BYTES(layout) ((layout) >> 27)
#define RGB565 LAYOUT(2, CHANNEL(11, 5), CHANNEL(5, 6), CHANNEL(0, 5))
#define BGR565 LAYOUT(2, CHANNEL(0, 5), CHANNEL(5, 6), CHANNEL(11, 5))
#define RGB888 LAYOUT(3, CHANNEL(16, 8), CHANNEL(8, 8), CHANNEL(0, 8))
#define BGR888 LAYOUT(3, CHANNEL(0, 8), CHANNEL(8, 8), CHANNEL(16, 8))
#define XRGB8888 LAYOUT(4, CHANNEL(16, 8), CHANNEL(8, 8), CHANNEL(0, 8))
#define XBGR8888 LAYOUT(4, CHANNEL(0, 8), CHANNEL(8, 8), CHANNEL(16, 8))
#define OPAQUE 0xff000000u

/* Does as much of a row as suits the vector unit, and returns how many pixels that was. */
typedef size_t vector_row(pixel_loop loop, uint8_t *to, const uint8_t *from, size_t count, uint32_t parameter);

/* Each is NULL unless this processor has the instructions. */
vector_row *sse2_rows(void);
vector_row *neon_rows(void);

bool is_layout(uint32_t layout);
size_t target_bytes(pixel_loop loop, uint32_t parameter);
size_t source_bytes(pixel_loop loop, uint32_t parameter);
/* Does a whole row: with `vector`, which may be NULL, and then in plain C. */
void run_row(vector_row *vector, pixel_loop loop, uint8_t *to, const uint8_t *from, size_t count, uint32_t parameter);

#endif
