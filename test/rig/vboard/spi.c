// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An SPI controller with MOSI wired to MISO. */
#include <linux/spi/spi.h>

static int spi_move(struct spi_controller *host, struct spi_device *device, struct spi_transfer *transfer)
{
	if (transfer->rx_buf && transfer->tx_buf)
		memmove(transfer->rx_buf, transfer->tx_buf, transfer->len);
	else if (transfer->rx_buf)
		memset(transfer->rx_buf, 0, transfer->len);
	record("spi %u mode %u hz %u bits %u len %u %*phN", spi_get_chipselect(device, 0), device->mode & 3,
	       transfer->speed_hz, transfer->bits_per_word, transfer->len,
	       transfer->tx_buf ? min_t(int, transfer->len, TRACE_BYTES) : 0, transfer->tx_buf ?: "");
	return 0;
}

static int add_spi(void)
{
	struct spi_controller *host = spi_alloc_host(&board->dev, 0);
	int error;

	if (!host)
		return -ENOMEM;
	host->bus_num = 0;
	host->num_chipselect = 2;
	host->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH | SPI_NO_CS | SPI_3WIRE;
	host->bits_per_word_mask = SPI_BPW_MASK(8);
	host->transfer_one = spi_move;
	error = spi_register_controller(host);
	for (int select = 0; !error && select < 2; select++) {
		/* "bk4" is one of the device names that spidev binds to. */
		struct spi_board_info info = { .modalias = "bk4", .chip_select = select, .max_speed_hz = 125000000 };

		error = spi_new_device(host, &info) ? 0 : -ENODEV;
	}
	return error;
}

static int spi_obey(const char *command)
{
	return UNKNOWN_COMMAND;
}
