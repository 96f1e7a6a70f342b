// The words of the evdev protocol, under the names that <linux/input-event-codes.h> gives them.

export const EV_SYN = 0x00;
export const EV_KEY = 0x01;
export const EV_REL = 0x02;
export const EV_ABS = 0x03;
export const EV_MSC = 0x04;
export const EV_LED = 0x11;
export const EV_MAX = 0x1f;

export const SYN_REPORT = 0;
export const SYN_MT_REPORT = 2;
export const SYN_DROPPED = 3;

export const MSC_SCAN = 4;

export const BTN_TOUCH = 0x14a;
export const KEY_MAX = 0x2ff;

export const REL_X = 0x00;
export const REL_Y = 0x01;

export const ABS_X = 0x00;
export const ABS_Y = 0x01;
export const ABS_RESERVED = 0x2e;
export const ABS_MT_SLOT = 0x2f;
export const ABS_MT_POSITION_X = 0x35;
export const ABS_MT_POSITION_Y = 0x36;
export const ABS_MT_TRACKING_ID = 0x39;
export const ABS_MAX = 0x3f;

export const LED_NUML = 0;
export const LED_CAPSL = 1;
export const LED_SCROLLL = 2;

export const INPUT_PROP_DIRECT = 1;
export const INPUT_PROP_POINTING_STICK = 5;
export const INPUT_PROP_ACCELEROMETER = 6;
