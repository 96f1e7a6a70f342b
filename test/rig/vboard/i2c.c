// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An I2C controller whose targets are register files with an auto-incrementing pointer. */
#include <linux/i2c.h>

static struct { bool present; u8 pointer, registers[256]; } targets[128];

static int i2c_move(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		typeof(&targets[0]) target = &targets[message->addr & 0x7f];
		bool reading = message->flags & I2C_M_RD;

		if (!target->present)
			return -EREMOTEIO;  /* what a Pi's controller reports for a NAK */
		for (int i = 0; i < message->len; i++) {
			if (reading)
				message->buf[i] = target->registers[target->pointer++];
			else if (i == 0)
				target->pointer = message->buf[0];
			else
				target->registers[target->pointer++] = message->buf[i];
		}
		record("i2c %02x %s %u %*phN%s", message->addr, reading ? "read" : "write", message->len,
		       min_t(int, message->len, TRACE_BYTES), message->buf,
		       message == messages + count - 1 ? " stop" : "");
	}
	return count;
}

static u32 i2c_abilities(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm i2c_wires = { .master_xfer = i2c_move, .functionality = i2c_abilities };
static struct i2c_adapter i2c = { .owner = THIS_MODULE, .name = "vboard", .nr = 1, .algo = &i2c_wires };

static int add_i2c(void)
{
	return i2c_add_numbered_adapter(&i2c);
}

static int poke(unsigned int address, unsigned int first, const char *hex)
{
	size_t length = strlen(hex) / 2;

	if (address > 0x7f || first + length > 256)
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
	if (sscanf(command, "unplug %x", &a) == 1 && a <= 0x7f) {
		targets[a].present = false;
		return 0;
	}
	return UNKNOWN_COMMAND;
}
