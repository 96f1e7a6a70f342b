// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * I2C controllers whose targets are register files with an auto-incrementing pointer. Commands and the trace name a
 * target on bus 1 by its address, and one on another bus with that bus's digit first: 376 is 0x76 on bus 3.
 */
#include <linux/delay.h>
#include <linux/i2c.h>

#define SMBUS_ONLY 4

static struct { bool present; u8 pointer, registers[256]; unsigned int naks, stretch_ms; } targets[0x480];

static int i2c_move(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		unsigned int name = (adapter->nr == 1 ? 0 : adapter->nr << 8) | (message->addr & 0x7f);
		typeof(&targets[0]) target = &targets[name];
		bool reading = message->flags & I2C_M_RD;

		if (!target->present)
			return -EREMOTEIO;  /* what a Pi's controller reports for a NAK */
		if (message == messages && target->naks) {
			target->naks--;
			return -EREMOTEIO;
		}
		if (message == messages && target->stretch_ms) {
			msleep(min(target->stretch_ms, jiffies_to_msecs(adapter->timeout)));
			if (target->stretch_ms > jiffies_to_msecs(adapter->timeout))
				return -ETIMEDOUT;
		}
		for (int i = 0; i < message->len; i++) {
			if (reading)
				message->buf[i] = target->registers[target->pointer++];
			else if (i == 0)
				target->pointer = message->buf[0];
			else
				target->registers[target->pointer++] = message->buf[i];
		}
		record("i2c %02x %s %u %*phN%s", name, reading ? "read" : "write", message->len,
		       min_t(int, message->len, TRACE_BYTES), message->buf,
		       message == messages + count - 1 ? " stop" : "");
	}
	return count;
}

static u32 i2c_abilities(struct i2c_adapter *adapter)
{
	if (adapter->nr == SMBUS_ONLY)
		return I2C_FUNC_SMBUS_EMUL & ~I2C_FUNC_SMBUS_QUICK;
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm i2c_wires = { .master_xfer = i2c_move, .functionality = i2c_abilities };
#define I2C_BUS(number) { .owner = THIS_MODULE, .name = "vboard", .nr = number, .algo = &i2c_wires }
static struct i2c_adapter i2c_buses[] = { I2C_BUS(1), I2C_BUS(3), I2C_BUS(SMBUS_ONLY) };

static int add_i2c(void)
{
	int error = 0;

	for (int index = 0; !error && index < ARRAY_SIZE(i2c_buses); index++)
		error = i2c_add_numbered_adapter(&i2c_buses[index]);
	return error;
}

static bool is_target(unsigned int name)
{
	return name < ARRAY_SIZE(targets) && !(name & 0x80);
}

static int poke(unsigned int address, unsigned int first, const char *hex)
{
	size_t length = strlen(hex) / 2;

	if (!is_target(address) || first + length > 256)
		return -EINVAL;
	targets[address].present = true;
	return hex2bin(targets[address].registers + first, hex, length);
}

static int i2c_obey(const char *command)
{
	unsigned int a, b;
	char hex[129];

	if (sscanf(command, "i2c %x %x %128s", &a, &b, hex) == 3)
		return poke(a, b, hex);
	if (sscanf(command, "unplug %x", &a) == 1 && is_target(a)) {
		targets[a].present = false;
		return 0;
	}
	if (sscanf(command, "nak %x %u", &a, &b) == 2 && is_target(a)) {
		targets[a].naks = b;
		return 0;
	}
	if (sscanf(command, "stretch %x %u", &a, &b) == 2 && is_target(a)) {
		targets[a].stretch_ms = b;
		return 0;
	}
	return UNKNOWN_COMMAND;
}
