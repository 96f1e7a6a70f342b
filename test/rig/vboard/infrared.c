// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A receiver like gpio-ir and a transmitter like gpio-ir-tx, facing each other.
 * Each is a lirc node of its own, and exists only once a command has made it.
 */
#include <linux/delay.h>
#include <media/rc-core.h>

static struct rc_dev *ir_receiver, *ir_transmitter;
static DEFINE_MUTEX(ir_lock);
static u32 ir_carrier = 38000, ir_duty = 50;
static ktime_t ir_dark_since;

static int ir_set_carrier(struct rc_dev *device, u32 carrier)
{
	if (carrier > 500000)
		return -EINVAL;
	ir_carrier = carrier;
	return 0;
}

static int ir_set_duty(struct rc_dev *device, u32 duty)
{
	ir_duty = duty;
	return 0;
}

static void ir_show(bool pulse, u32 duration)
{
	struct ir_raw_event event = { .pulse = pulse, .duration = duration };

	guard(mutex)(&ir_lock);
	if (ir_receiver)
		ir_raw_event_store_with_timeout(ir_receiver, &event);
}

/* As with gpio-ir, each length is reported at the edge that ends it. The lengths themselves are exact. */
static int ir_transmit(struct rc_dev *device, unsigned int *lengths, unsigned int count)
{
	ktime_t start = ktime_get();
	u32 elapsed = 0;

	ir_show(false, min_t(s64, ktime_us_delta(start, ir_dark_since), LIRC_VALUE_MASK));
	for (unsigned int index = 0; index < count; index++) {
		s64 wait;

		elapsed += lengths[index];
		wait = ktime_us_delta(ktime_add_us(start, elapsed), ktime_get());
		if (wait > 0)
			usleep_range(wait, wait + 10);
		ir_show(index % 2 == 0, lengths[index]);
	}
	ir_dark_since = ktime_get();
	record("ir hz %u duty %u len %u us %u", ir_carrier, ir_duty, count, elapsed);
	return count;
}

static int ir_add(struct rc_dev **slot, enum rc_driver_type type)
{
	struct rc_dev *device;
	int result;

	if (*slot)
		return -EEXIST;
	device = rc_allocate_device(type);
	if (!device)
		return -ENOMEM;
	device->device_name = "vboard infrared";
	device->driver_name = "vboard";
	device->dev.parent = &board->dev;
	if (type == RC_DRIVER_IR_RAW) {
		device->map_name = RC_MAP_EMPTY;
		device->allowed_protocols = RC_PROTO_BIT_ALL_IR_DECODER;
		device->min_timeout = 1;
		device->timeout = IR_DEFAULT_TIMEOUT;
		device->max_timeout = 10 * IR_DEFAULT_TIMEOUT;
	} else {
		device->tx_ir = ir_transmit;
		device->s_tx_carrier = ir_set_carrier;
		device->s_tx_duty_cycle = ir_set_duty;
	}
	result = rc_register_device(device);
	if (result) {
		rc_free_device(device);
		return result;
	}
	guard(mutex)(&ir_lock);
	*slot = device;
	return 0;
}

static void ir_remove(struct rc_dev **slot)
{
	struct rc_dev *device = *slot;

	scoped_guard(mutex, &ir_lock)
		*slot = NULL;
	rc_unregister_device(device);
}

static int infrared_obey(const char *command)
{
	if (sysfs_streq(command, "infrared receiver"))
		return ir_add(&ir_receiver, RC_DRIVER_IR_RAW);
	if (sysfs_streq(command, "infrared transmitter"))
		return ir_add(&ir_transmitter, RC_DRIVER_IR_RAW_TX);
	if (!sysfs_streq(command, "infrared off"))
		return UNKNOWN_COMMAND;
	ir_remove(&ir_transmitter);
	ir_remove(&ir_receiver);
	return 0;
}
