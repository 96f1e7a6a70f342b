/* The least that a bus call can cost: prints nanoseconds for I2C register reads and for a 3-byte SPI transfer. */
#include <err.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>

enum { ADDRESS = 0x76, COUNT = 20000 };

static double measure(int fd, unsigned long request, void *argument) {
  struct timespec start, end;

  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int count = 0; count < COUNT; count++)
    if (ioctl(fd, request, argument) < 0) err(1, "ioctl");
  clock_gettime(CLOCK_MONOTONIC, &end);
  return ((end.tv_sec - start.tv_sec) * 1e9 + (end.tv_nsec - start.tv_nsec)) / COUNT;
}

int main(void) {
  int i2c = open("/dev/i2c-1", O_RDWR), spi = open("/dev/spidev0.0", O_RDWR);
  __u8 pointer = 0xf7, sent[3] = {1, 0x80, 0}, received[8];
  struct i2c_msg messages[] = {{ADDRESS, 0, 1, &pointer}, {ADDRESS, I2C_M_RD, 8, received}};
  struct i2c_rdwr_ioctl_data transaction = {messages, 2};
  union i2c_smbus_data data = {.block = {8}};
  struct i2c_smbus_ioctl_data call = {I2C_SMBUS_READ, pointer, I2C_SMBUS_I2C_BLOCK_DATA, &data};
  struct spi_ioc_transfer transfer = {
      .tx_buf = (uintptr_t)sent, .rx_buf = (uintptr_t)received, .len = 3, .speed_hz = 1000000, .bits_per_word = 8};

  measure(i2c, I2C_RDWR, &transaction); /* Fills the rig's trace, which costs more until it is full. */
  printf("{\"block\": %f, ", measure(i2c, I2C_RDWR, &transaction));
  messages[1].len = 1;
  printf("\"byte\": %f, ", measure(i2c, I2C_RDWR, &transaction));
  if (ioctl(i2c, I2C_SLAVE, ADDRESS) < 0) err(1, "address");
  printf("\"smbusBlock\": %f, ", measure(i2c, I2C_SMBUS, &call));
  call.size = I2C_SMBUS_BYTE_DATA;
  printf("\"smbusByte\": %f, ", measure(i2c, I2C_SMBUS, &call));
  printf("\"spi\": %f}\n", measure(spi, SPI_IOC_MESSAGE(1), &transfer));
  return 0;
}
