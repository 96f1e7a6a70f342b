// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A PWM controller with two channels. */
#include <linux/pwm.h>

static int pwm_change(struct pwm_chip *pwm, struct pwm_device *channel, const struct pwm_state *state)
{
	record("pwm %u period %llu duty %llu %s", channel->hwpwm, state->period, state->duty_cycle,
	       state->enabled ? "on" : "off");
	return 0;
}

static const struct pwm_ops pwm_wires = { .apply = pwm_change };

static int add_pwm(void)
{
	struct pwm_chip *pwm = pwmchip_alloc(&board->dev, 2, 0);

	if (IS_ERR(pwm))
		return PTR_ERR(pwm);
	pwm->ops = &pwm_wires;
	return pwmchip_add(pwm);
}

static int pwm_obey(const char *command)
{
	return UNKNOWN_COMMAND;
}
