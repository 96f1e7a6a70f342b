/* The least that GPIO can cost: prints nanoseconds for a write, and for a write plus its edge over a jumper. */
#include <err.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <poll.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { LONE_PIN = 22, JUMPER_OUT = 23, JUMPER_IN = 24, COUNT = 20000 };

static int request(int chip, unsigned int pin, __u64 flags) {
  struct gpio_v2_line_request line = {.offsets = {pin}, .num_lines = 1, .config.flags = flags, .consumer = "bench"};

  if (ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &line) < 0) err(1, "request");
  return line.fd;
}

static double now(void) {
  struct timespec time;

  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

static double measure(int output, int input) {
  struct pollfd ready = {.fd = input, .events = POLLIN};
  struct gpio_v2_line_event event;
  double start = now();

  for (int count = 1; count <= COUNT; count++) {
    struct gpio_v2_line_values values = {.bits = count & 1, .mask = 1};

    if (ioctl(output, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0) err(1, "write");
    if (input >= 0 && (poll(&ready, 1, -1) != 1 || read(input, &event, sizeof event) != sizeof event)) err(1, "edge");
  }
  return (now() - start) / COUNT;
}

int main(void) {
  int chip = open("/dev/gpiochip0", O_RDWR);
  int lone = request(chip, LONE_PIN, GPIO_V2_LINE_FLAG_OUTPUT);
  int out = request(chip, JUMPER_OUT, GPIO_V2_LINE_FLAG_OUTPUT);
  int in = request(chip, JUMPER_IN, GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING);

  measure(lone, -1); /* Fills the rig's trace, which costs more until it is full. */
  printf("{\"write\": %f, ", measure(lone, -1));
  printf("\"edge\": %f}\n", measure(out, in));
  return 0;
}
