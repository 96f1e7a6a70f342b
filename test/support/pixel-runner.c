/* Runs the jobs on standard input, each followed by its two buffers, and writes each target out. It needs no Node. */
#include <stdio.h>
#include <stdlib.h>

#include "../../native/pixel-rows.h"

int main(void) {
  struct {
    int32_t loop, to_offset, to_stride, from_offset, from_stride, width, height, parameter, to_length, from_length;
  } job;
  vector_row *vector = neon_rows();

  fputs(vector ? "neon" : "plain", stderr);
  while (fread(&job, sizeof job, 1, stdin) == 1) {
    uint8_t *to = malloc(job.to_length + job.from_length), *from = to + job.to_length;

    if (fread(to, job.to_length + job.from_length, 1, stdin) != 1) return 1;
    for (int y = 0; y < job.height; y++)
      run_row(vector, job.loop, to + job.to_offset + y * job.to_stride, from + job.from_offset + y * job.from_stride,
              job.width, job.parameter);
    fwrite(to, job.to_length, 1, stdout);
    free(to);
  }
  return 0;
}
