// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A virtual board for tests: GPIO, I2C, SPI and PWM controllers with nothing
 * behind them but memory. Everything above them (gpiolib, i2c-dev, spidev, PWM
 * sysfs) is the stock kernel, so user space meets the ABI that it meets on a Pi.
 *
 * /proc/vboard/control takes commands; /proc/vboard/trace lists what reached
 * the wires. README.md describes both.
 */
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>

/* What a controller answers to a command that is not its own. */
#define UNKNOWN_COMMAND 1

static struct platform_device *board;

#include "trace.c"
#include "gpio.c"
#include "i2c.c"
#include "spi.c"
#include "pwm.c"
#include "infrared.c"

static int obey(const char *command)
{
	int (*const controllers[])(const char *) = { gpio_obey, i2c_obey, spi_obey, pwm_obey, infrared_obey };

	if (sysfs_streq(command, "clear")) {
		trace_count = 0;
		return 0;
	}
	for (int index = 0; index < ARRAY_SIZE(controllers); index++) {
		int result = controllers[index](command);

		if (result != UNKNOWN_COMMAND)
			return result;
	}
	return -EINVAL;
}

static ssize_t control_write(struct file *file, const char __user *text, size_t length, loff_t *position)
{
	char *command __free(kfree) = memdup_user_nul(text, min_t(size_t, length, 256));

	return IS_ERR(command) ? PTR_ERR(command) : obey(command) ?: length;
}

static const struct proc_ops control_ops = { .proc_write = control_write };

/* There is no exit function: the machine is thrown away after each run. */
static int __init vboard_init(void)
{
	struct proc_dir_entry *folder = proc_mkdir("vboard", NULL);

	board = platform_device_register_simple("vboard", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(board))
		return PTR_ERR(board);
	hrtimer_init(&burst.timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	burst.timer.function = burst_step;
	proc_create("control", 0222, folder, &control_ops);
	proc_create_single("trace", 0444, folder, trace_show);
	return add_gpio() ?: add_i2c() ?: add_spi() ?: add_pwm();
}
module_init(vboard_init);

MODULE_DESCRIPTION("Virtual GPIO, I2C, SPI and PWM controllers for tests");
MODULE_LICENSE("Dual MIT/GPL");
