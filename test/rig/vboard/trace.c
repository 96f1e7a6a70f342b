// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What has reached the wires. */

#define TRACE_ROWS 4096
#define TRACE_WIDTH 96
#define TRACE_BYTES 16

static char trace_rows[TRACE_ROWS][TRACE_WIDTH];
static unsigned int trace_count;
static DEFINE_RAW_SPINLOCK(trace_lock);

static __printf(1, 2) void record(const char *format, ...)
{
	va_list args;

	guard(raw_spinlock_irqsave)(&trace_lock);
	if (trace_count == TRACE_ROWS)
		return;
	va_start(args, format);
	vsnprintf(trace_rows[trace_count++], TRACE_WIDTH, format, args);
	va_end(args);
}

static int trace_show(struct seq_file *file, void *unused)
{
	for (unsigned int row = 0; row < trace_count; row++)
		seq_printf(file, "%s\n", trace_rows[row]);
	return 0;
}
