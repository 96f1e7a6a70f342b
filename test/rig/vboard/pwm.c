// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A PWM controller with two channels, and more under any device name on command. */
#include <linux/pwm.h>

#define PWM_EXTRAS 8

struct pwm_wiring {
	char prefix[40];       /* before the channel's number in the trace */
	unsigned int shortest; /* the shortest pulse or gap in ns, as pwm-pio has one */
	unsigned long held;    /* channels that answer as if a kernel driver had them */
};

static struct pwm_chip *board_pwm;
static struct pwm_chip *extra_pwms[PWM_EXTRAS];

static int pwm_take(struct pwm_chip *pwm, struct pwm_device *channel)
{
	struct pwm_wiring *wiring = pwmchip_get_drvdata(pwm);

	return test_bit(channel->hwpwm, &wiring->held) ? -EBUSY : 0;
}

static int pwm_change(struct pwm_chip *pwm, struct pwm_device *channel, const struct pwm_state *state)
{
	struct pwm_wiring *wiring = pwmchip_get_drvdata(pwm);
	u64 gap = state->period - state->duty_cycle;

	if ((state->duty_cycle && state->duty_cycle < wiring->shortest) || (gap && gap < wiring->shortest))
		return -EINVAL;
	record("pwm %s%u period %llu duty %llu %s%s", wiring->prefix, channel->hwpwm, state->period,
	       state->duty_cycle, state->enabled ? "on" : "off",
	       state->polarity == PWM_POLARITY_INVERSED ? " inversed" : "");
	return 0;
}

static const struct pwm_ops pwm_wires = { .request = pwm_take, .apply = pwm_change };

static int add_pwm_under(struct device *parent, unsigned int channels, unsigned int shortest, struct pwm_chip **slot)
{
	struct pwm_chip *pwm = pwmchip_alloc(parent, channels, sizeof(struct pwm_wiring));
	struct pwm_wiring *wiring;
	int error;

	if (IS_ERR(pwm))
		return PTR_ERR(pwm);
	wiring = pwmchip_get_drvdata(pwm);
	wiring->shortest = shortest;
	if (parent != &board->dev)
		snprintf(wiring->prefix, sizeof(wiring->prefix), "%s:", dev_name(parent));
	pwm->ops = &pwm_wires;
	error = pwmchip_add(pwm);
	if (error)
		pwmchip_put(pwm);
	else
		*slot = pwm;
	return error;
}

static int add_pwm(void)
{
	return add_pwm_under(&board->dev, 2, 0, &board_pwm);
}

static int add_extra_pwm(const char *name, unsigned int channels, unsigned int shortest)
{
	struct platform_device *device;
	int slot = 0, error;

	while (slot < PWM_EXTRAS && extra_pwms[slot])
		slot++;
	if (slot == PWM_EXTRAS)
		return -ENOSPC;
	device = platform_device_register_simple(name, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(device))
		return PTR_ERR(device);
	error = add_pwm_under(&device->dev, channels, shortest, &extra_pwms[slot]);
	if (error)
		platform_device_unregister(device);
	return error;
}

static void remove_extra_pwms(void)
{
	for (int slot = 0; slot < PWM_EXTRAS && extra_pwms[slot]; slot++) {
		struct device *parent = pwmchip_parent(extra_pwms[slot]);

		pwmchip_remove(extra_pwms[slot]);
		pwmchip_put(extra_pwms[slot]);
		platform_device_unregister(to_platform_device(parent));
		extra_pwms[slot] = NULL;
	}
}

static int pwm_obey(const char *command)
{
	struct pwm_wiring *wiring = pwmchip_get_drvdata(board_pwm);
	unsigned int a, b = 0;
	char name[32];

	if (sscanf(command, "pwm add %31s %u %u", name, &a, &b) >= 2 && a > 0 && a <= 16)
		return add_extra_pwm(name, a, b);
	if (sscanf(command, "pwm hold %u %u", &a, &b) == 2 && a < board_pwm->npwm)
		assign_bit(a, &wiring->held, b);
	else if (sysfs_streq(command, "pwm remove"))
		remove_extra_pwms();
	else
		return UNKNOWN_COMMAND;
	return 0;
}
