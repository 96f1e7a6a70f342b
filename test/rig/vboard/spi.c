// SPDX-License-Identifier: GPL-2.0 OR MIT
/* SPI controllers with MOSI wired to MISO. The trace calls chip select 1 of bus 0 "1", and that of bus 1 "11". */
#include <linux/delay.h>
#include <linux/spi/spi.h>

static unsigned int spi_slow_ms, spi_details;
static bool spi_selected[12];

static unsigned int spi_name(struct spi_device *device)
{
	return device->controller->bus_num * 10 + spi_get_chipselect(device, 0);
}

static void spi_select(struct spi_device *device, bool level)
{
	unsigned int name = spi_name(device);

	if (spi_details && spi_selected[name] == level)
		record("spi %u %s", name, level ? "deselect" : "select");
	spi_selected[name] = !level;
}

static int spi_move(struct spi_controller *host, struct spi_device *device, struct spi_transfer *transfer)
{
	if (spi_slow_ms && host->bus_num == 0)
		msleep(spi_slow_ms);
	if (transfer->rx_buf && transfer->tx_buf)
		memmove(transfer->rx_buf, transfer->tx_buf, transfer->len);
	else if (transfer->rx_buf)
		memset(transfer->rx_buf, 0, transfer->len);
	record("spi %u mode %u hz %u bits %u len %u %*phN", spi_name(device), device->mode & 3,
	       transfer->speed_hz, transfer->bits_per_word, transfer->len,
	       transfer->tx_buf ? min_t(int, transfer->len, TRACE_BYTES) : 0, transfer->tx_buf ?: "");
	if (spi_details && transfer->delay.value)
		record("spi %u delay %u", spi_name(device), transfer->delay.value);
	return 0;
}

static int add_spi_bus(int number, u32 word_sizes)
{
	struct spi_controller *host = spi_alloc_host(&board->dev, 0);
	int error;

	if (!host)
		return -ENOMEM;
	host->bus_num = number;
	host->num_chipselect = 2;
	host->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH | SPI_NO_CS | SPI_3WIRE;
	host->bits_per_word_mask = word_sizes;
	host->set_cs = spi_select;
	host->transfer_one = spi_move;
	error = spi_register_controller(host);
	for (int select = 0; !error && select < 2; select++) {
		/* "bk4" is one of the device names that spidev binds to. */
		struct spi_board_info info = { .modalias = "bk4", .chip_select = select, .max_speed_hz = 125000000 };

		error = spi_new_device(host, &info) ? 0 : -ENODEV;
	}
	return error;
}

static int add_spi(void)
{
	return add_spi_bus(0, SPI_BPW_MASK(8)) ?: add_spi_bus(1, SPI_BPW_MASK(8) | SPI_BPW_MASK(16));
}

static int spi_obey(const char *command)
{
	if (sscanf(command, "spi slow %u", &spi_slow_ms) == 1 || sscanf(command, "spi details %u", &spi_details) == 1)
		return 0;
	return UNKNOWN_COMMAND;
}
