/* Runs a pixel loop over a rectangle, once it is known to lie inside both buffers. */
#include <string.h>

#include "addon.h"
#include "pixel-rows.h"

#define MAX_SIDE 32768
/* A turn reads down columns. In strips this wide, the cache lines of one row still serve the next. */
#define TURN_STRIP 64

/* As pixel-job.ts fills it. Offsets and strides are in bytes. */
typedef struct {
  int32_t loop, to_offset, to_stride, from_offset, from_stride, width, height;
  uint32_t parameter;
} pixel_job;

static vector_row *best_rows(void) { return sse2_rows() ? sse2_rows() : neon_rows(); }

static bool fits(const pixel_job *job, byte_span buffer, int64_t offset, int64_t stride, int64_t step, int64_t bytes) {
  int64_t down = stride * (job->height - 1), across = step * (job->width - 1);
  return offset + (down < 0 ? down : 0) + (across < 0 ? across : 0) >= 0 &&
         offset + (down > 0 ? down : 0) + (across > 0 ? across : 0) + bytes <= (int64_t)buffer.length;
}

static bool is_job(const pixel_job *job) {
  return job->loop >= 0 && job->loop < LOOP_COUNT && job->width > 0 && job->width <= MAX_SIDE && job->height > 0 &&
         job->height <= MAX_SIDE && ((job->loop != PACK && job->loop != UNPACK) || is_layout(job->parameter));
}

/* runPixels(target, source, Int32Array holding a job, vectorised: 0 or 1) */
napi_value gopi_run_pixels(napi_env env, napi_callback_info info) {
  napi_value arguments[4];
  byte_span to, from, fields;
  uint32_t vectorised;
  pixel_job job;

  if (!read_arguments(env, info, 4, arguments) || !read_bytes(env, arguments[0], &to) ||
      !read_bytes(env, arguments[1], &from) || !read_bytes(env, arguments[2], &fields) ||
      !read_uint32(env, arguments[3], &vectorised))
    return NULL;
  if (fields.length != sizeof job) return throw_type_error(env, "Expected a pixel job");
  memcpy(&job, fields.data, sizeof job);
  if (!is_job(&job)) return throw_type_error(env, "Expected a pixel job");

  ptrdiff_t to_step = target_bytes(job.loop, job.parameter), from_bytes = source_bytes(job.loop, job.parameter);
  ptrdiff_t from_step = job.loop == TURN ? (int32_t)job.parameter : from_bytes;
  if (!from.data || !fits(&job, to, job.to_offset, job.to_stride, to_step, to_step) ||
      !fits(&job, from, job.from_offset, job.from_stride, from_step, from_bytes))
    return throw_type_error(env, "The pixels lie outside the buffer");

  vector_row *vector = vectorised ? best_rows() : NULL;
  ptrdiff_t strip = job.loop == TURN ? TURN_STRIP : job.width;
  for (ptrdiff_t x = 0; x < job.width; x += strip)
    for (ptrdiff_t y = 0; y < job.height; y++)
      run_row(vector, job.loop, (uint8_t *)to.data + (job.to_offset + y * job.to_stride + x * to_step),
              (uint8_t *)from.data + (job.from_offset + y * job.from_stride + x * from_step),
              job.width - x < strip ? job.width - x : strip, job.parameter);
  return NULL;
}

/* vectorUnit(vectorised: 0 or 1): what runPixels would use, which is "sse2", "neon" or "c" */
napi_value gopi_vector_unit(napi_env env, napi_callback_info info) {
  napi_value argument, name = NULL;
  uint32_t vectorised;

  if (read_arguments(env, info, 1, &argument) && read_uint32(env, argument, &vectorised))
    napi_create_string_utf8(env, !vectorised || !best_rows() ? "c" : sse2_rows() ? "sse2" : "neon", NAPI_AUTO_LENGTH,
                            &name);
  return name;
}

/* releasePixels(ArrayBuffer): empties it, so that its memory goes back without waiting for the collector. */
napi_value gopi_release_pixels(napi_env env, napi_callback_info info) {
  napi_value buffer;

  if (read_arguments(env, info, 1, &buffer) && napi_detach_arraybuffer(env, buffer) != napi_ok)
    return throw_type_error(env, "Expected an ArrayBuffer that can be detached");
  return NULL;
}
