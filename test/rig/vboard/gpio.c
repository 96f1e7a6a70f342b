// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A GPIO controller with pulls, jumpers and interrupts. */
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/pinctrl/pinconf-generic.h>
#include <linux/property.h>

#define LINES 58
#define FLOATING -1

static char *label = "pinctrl-bcm2711";
module_param(label, charp, 0);
static bool decoy;
module_param(decoy, bool, 0);
MODULE_PARM_DESC(decoy, "register another chip first, so the header is not gpiochip0");

static struct line {
	bool output, latch, pull_up, level, irq_enabled;
	int driven;  /* by the outside world: 0, 1 or FLOATING */
	int jumper;  /* the line at the other end of a wire, or FLOATING */
	unsigned int irq_type;
} lines[LINES];
static char line_names[LINES][8];
static const char *line_name_list[LINES];
static struct gpio_chip chip, decoy_chip;

static bool level_of(const struct line *line)
{
	if (line->output)
		return line->latch;
	if (line->driven != FLOATING)
		return line->driven;
	if (line->jumper != FLOATING && lines[line->jumper].output)
		return lines[line->jumper].latch;
	return line->pull_up;
}

static void settle_one(unsigned int offset)
{
	struct line *line = &lines[offset];
	bool level = level_of(line);

	if (level == line->level)
		return;
	line->level = level;
	record("gpio %u %d", offset, level);
	if (line->irq_enabled && line->irq_type & (level ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
		generic_handle_domain_irq_safe(chip.irq.domain, offset);
}

static void settle(unsigned int offset)
{
	settle_one(offset);
	if (lines[offset].jumper != FLOATING)
		settle_one(lines[offset].jumper);
}

static int line_get(struct gpio_chip *gc, unsigned int offset)
{
	return lines[offset].level;
}

static void line_set(struct gpio_chip *gc, unsigned int offset, int value)
{
	lines[offset].latch = value;
	settle(offset);
}

static int line_direction(struct gpio_chip *gc, unsigned int offset)
{
	return lines[offset].output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int line_to_input(struct gpio_chip *gc, unsigned int offset)
{
	lines[offset].output = false;
	settle(offset);
	return 0;
}

static int line_to_output(struct gpio_chip *gc, unsigned int offset, int value)
{
	lines[offset].output = true;
	line_set(gc, offset, value);
	return 0;
}

/* Like a Pi: pulls in hardware, debounce and open drain left to gpiolib. */
static int line_configure(struct gpio_chip *gc, unsigned int offset, unsigned long config)
{
	enum pin_config_param param = pinconf_to_config_param(config);

	if (param != PIN_CONFIG_BIAS_PULL_UP && param != PIN_CONFIG_BIAS_PULL_DOWN &&
	    param != PIN_CONFIG_BIAS_DISABLE)
		return -ENOTSUPP;
	lines[offset].pull_up = param == PIN_CONFIG_BIAS_PULL_UP;
	settle(offset);
	return 0;
}

static void line_mask(struct irq_data *data)
{
	lines[data->hwirq].irq_enabled = false;
	gpiochip_disable_irq(&chip, data->hwirq);
}

static void line_unmask(struct irq_data *data)
{
	gpiochip_enable_irq(&chip, data->hwirq);
	lines[data->hwirq].irq_enabled = true;
}

static int line_set_irq_type(struct irq_data *data, unsigned int type)
{
	lines[data->hwirq].irq_type = type;
	return 0;
}

static const struct irq_chip line_irq_chip = {
	.name = "vboard",
	.irq_mask = line_mask,
	.irq_unmask = line_unmask,
	.irq_set_type = line_set_irq_type,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static int decoy_get(struct gpio_chip *gc, unsigned int offset)
{
	return 0;
}

static int add_gpio(void)
{
	/* Named by property, as a device tree does; chip.names would also rename the sysfs folders. */
	const struct property_entry properties[] = { PROPERTY_ENTRY_STRING_ARRAY("gpio-line-names", line_name_list), {} };

	for (int offset = 0; offset < LINES; offset++) {
		lines[offset].driven = lines[offset].jumper = FLOATING;
		snprintf(line_names[offset], sizeof(line_names[offset]), "GPIO%d", offset);
		line_name_list[offset] = line_names[offset];
	}
	decoy_chip = (struct gpio_chip){
		.label = "gpio-brcmstb@107d508500", .base = -1, .ngpio = 32, .get = decoy_get,
	};
	chip = (struct gpio_chip){
		.label = label, .parent = &board->dev, .base = -1, .ngpio = LINES,
		.fwnode = fwnode_create_software_node(properties, NULL), .get = line_get, .set = line_set,
		.get_direction = line_direction, .direction_input = line_to_input,
		.direction_output = line_to_output, .set_config = line_configure,
		.irq.handler = handle_simple_irq,
	};
	gpio_irq_chip_set_chip(&chip.irq, &line_irq_chip);
	return (decoy ? gpiochip_add_data(&decoy_chip, NULL) : 0) ?: gpiochip_add_data(&chip, NULL);
}

static struct {
	struct hrtimer timer;
	unsigned int offset, remaining;
	ktime_t gap;
} burst;

static enum hrtimer_restart burst_step(struct hrtimer *timer)
{
	lines[burst.offset].driven = !lines[burst.offset].level;
	settle(burst.offset);
	if (--burst.remaining == 0)
		return HRTIMER_NORESTART;
	hrtimer_set_expires(timer, ktime_add(ktime_get(), burst.gap));
	return HRTIMER_RESTART;
}

static int gpio_obey(const char *command)
{
	unsigned int a, b, c;

	if (sscanf(command, "drive %u %u", &a, &b) == 2 && a < LINES) {
		lines[a].driven = !!b;
		settle(a);
	} else if (sscanf(command, "float %u", &a) == 1 && a < LINES) {
		lines[a].driven = FLOATING;
		settle(a);
	} else if (sscanf(command, "jumper %u %u", &a, &b) == 2 && a < LINES && b < LINES) {
		lines[a].jumper = b;
		lines[b].jumper = a;
		settle(a);
	} else if (sscanf(command, "burst %u %u %u", &a, &b, &c) == 3 && a < LINES && b > 0) {
		hrtimer_cancel(&burst.timer);
		burst.offset = a;
		burst.remaining = b;
		burst.gap = ns_to_ktime((u64)c * NSEC_PER_USEC);
		hrtimer_start(&burst.timer, burst.gap, HRTIMER_MODE_REL);
	} else {
		return UNKNOWN_COMMAND;
	}
	return 0;
}
