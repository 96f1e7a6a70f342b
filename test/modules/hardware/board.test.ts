import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { isGopiError } from 'gopi';
import { boardFromCpuinfo, boardFromRevision } from 'gopi/hardware';
import { LinuxHardware } from '../../../modules/hardware/linux.js';
import { recordings, scratchFile, scratchFolder } from '../../support/files.js';
import { fc } from '../../support/property.js';

const summary = ({ soc, memoryMB, revision, headerPins }) => [soc, memoryMB, revision, headerPins];

describe('revision codes', () => {
  test('new-style codes are decoded by their fields', () => {
    assert.deepEqual(boardFromRevision('e04171'), {
      model: 'Raspberry Pi 5 Model B Rev 1.1',
      isRaspberryPi: true,
      soc: 'BCM2712',
      memoryMB: 16384,
      revision: 'e04171',
      manufacturer: 'Sony UK',
      serial: null,
      headerPins: 40,
    });
    assert.deepEqual(summary(boardFromRevision('a220a0')), ['BCM2837', 1024, 'a220a0', 0]);
  });

  test('old-style codes come from their table, over-volted or not', () => {
    assert.deepEqual(summary(boardFromRevision('0002')), ['BCM2835', 256, '0002', 26]);
    assert.deepEqual(summary(boardFromRevision('1000010')), ['BCM2835', 512, '1000010', 40]);
    assert.throws(() => boardFromRevision('0000'), { code: 'BadParameter' });
  });

  test('a warranty bit or an OTP lock does not hide the board', () => {
    for (const code of ['2a02082', 'e0a02082']) {
      assert.deepEqual(
        [boardFromRevision(code).model, boardFromRevision(code).revision],
        ['Raspberry Pi 3 Model B Rev 1.2', code],
      );
    }
  });

  test('a board that does not exist yet still works', () => {
    assert.deepEqual(summary(boardFromRevision('f97ee3')), [null, null, 'f97ee3', 40]);
    fc.assert(
      fc.property(fc.integer(), (bits) => boardFromRevision(((bits | (1 << 23)) >>> 0).toString(16)).isRaspberryPi),
    );
  });
});

describe('cpuinfo', () => {
  const text =
    'processor\t: 0\nCPU revision\t: 3\n\nHardware\t: BCM2835\nRevision\t: c03115\nSerial\t\t: 10000000abcdef01\n';
  const { folder, skip } = recordings('cpuinfo');

  test('of real boards is understood', { skip }, (t) => {
    const expected = {
      BCM2710A1_RP3A0: ['BCM2837', 512, '902120', 40],
      BCM2711B0: ['BCM2711', 1024, 'a03111', 40],
      BCM2712: ['BCM2712', 8192, 'd04170', 40],
      BCM2835: ['BCM2835', 512, '000e', 26],
      BCM2836_BCM2709: ['BCM2836', 1024, 'a01041', 40],
    };
    for (const [prefix, facts] of Object.entries(expected)) {
      const path = join(
        folder,
        readdirSync(folder).find((name) => name.startsWith(`${prefix}-`)),
      );
      const board = boardFromCpuinfo(path);
      assert.deepEqual([...summary(board), board.serial], [...facts, '0000000012345678']);
      assert.deepEqual(new LinuxHardware(scratchFolder(t, { 'proc/cpuinfo': readFileSync(path) })).board(), board);
    }
  });

  test('reads alike however it was saved, and its Hardware line is never believed', (t) => {
    const forms = [
      text,
      text.toUpperCase(),
      text.replace(/Hardware.*\n/, ''),
      Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    ];
    for (const form of forms)
      assert.deepEqual(summary(boardFromCpuinfo(scratchFile(t, form))), ['BCM2711', 4096, 'c03115', 40]);
  });

  test("that is not a Pi's is refused by name", (t) => {
    assert.throws(() => boardFromCpuinfo(scratchFile(t, 'model\t: 85\n', 'pc')), /pc: has no Revision line/);
    assert.throws(() => boardFromCpuinfo(scratchFile(t, 'Revision: zz\n')), /the Revision "zz", which no Pi has/);
    assert.throws(() => boardFromCpuinfo('/nonexistent'), { code: 'NotFound' });
    for (const bytes of fc.sample(fc.uint8Array(), 100)) {
      assert.throws(
        () => boardFromCpuinfo(scratchFile(t, bytes)),
        (error) => isGopiError(error, 'BadParameter'),
      );
    }
  });
});

describe('a Linux machine', () => {
  const machine = (t, files) => new LinuxHardware(scratchFolder(t, files));

  test('is known by its device tree first', (t) => {
    const board = machine(t, {
      'proc/cpuinfo': 'Hardware : BCM2835\nRevision : a02082\n',
      'proc/device-tree/compatible': 'raspberrypi,5-model-b\0brcm,bcm2712\0',
      'proc/device-tree/model': 'Raspberry Pi 5 Model B Rev 1.1\0',
      'proc/device-tree/serial-number': 'feedfacecafef00d\0',
      'proc/device-tree/system/linux,revision': Buffer.from('00f04171', 'hex'),
      'proc/device-tree/chosen/rpi-sdram-size-gbit': Buffer.from('00000018', 'hex'),
    }).board();
    assert.deepEqual([board.model, board.serial], ['Raspberry Pi 5 Model B Rev 1.1', 'feedfacecafef00d']);
    assert.deepEqual(summary(board), ['BCM2712', 3072, 'f04171', 40]);
  });

  test('with no revision code is still a Pi', (t) => {
    const files = {
      'proc/device-tree/compatible': 'raspberrypi,model-b-rev2\0brcm,bcm2835\0',
      'proc/meminfo': 'MemTotal: 440000 kB\n',
    };
    assert.deepEqual(summary(machine(t, files).board()), ['BCM2835', 512, null, 26]);
  });

  test('of another make is not taken for a Pi, and gives its MAC address as its serial', (t) => {
    const board = machine(t, {
      'proc/cpuinfo': 'Revision : 0010\n',
      'proc/device-tree/compatible': 'acme,plank\0acme,chip\0',
      'proc/sys/kernel/osrelease': '6.6.0\n',
      'sys/class/net/lo/address': '00:00:00:00:00:00\n',
      'sys/class/net/wlan0/address': '02:00:00:aa:bb:cc\n',
    }).board();
    assert.deepEqual(
      [board.model, board.isRaspberryPi, board.headerPins, board.serial],
      ['Linux 6.6.0', false, 0, '020000aabbcc'],
    );
  });

  test('gives its readings, whatever number their devices have', (t) => {
    const hardware = machine(t, {
      'proc/uptime': '12.34 40.00\n',
      'proc/loadavg': '0.50 0.25 0.10 1/90 500\n',
      'sys/class/thermal/thermal_zone0/type': 'battery\n',
      'sys/class/thermal/thermal_zone0/temp': '20000\n',
      'sys/class/thermal/thermal_zone1/type': 'cpu-thermal\n',
      'sys/class/thermal/thermal_zone1/temp': '48686\n',
      'sys/class/hwmon/hwmon0/name': 'cpu_thermal\n',
      'sys/class/hwmon/hwmon3/name': 'rpi_volt\n',
      'sys/class/hwmon/hwmon3/in0_lcrit_alarm': '1\n',
      'sys/class/drm/card1-HDMI-A-1/status': 'connected\n',
      'sys/class/drm/card1-HDMI-A-2/status': 'disconnected\n',
      'sys/class/drm/card1-Writeback-1/status': 'connected\n',
    });
    assert.deepEqual([hardware.uptime(), hardware.loadAverage()], [12_340, [0.5, 0.25, 0.1]]);
    assert.deepEqual(
      [hardware.temperatureCelsius(), hardware.underVoltage(), hardware.numberOfDisplays()],
      [48.686, true, 1],
    );
  });

  test('without sensors says that it cannot tell', (t) => {
    const hardware = machine(t, {});
    assert.deepEqual(
      [hardware.temperatureCelsius(), hardware.underVoltage(), hardware.numberOfDisplays()],
      [null, null, 0],
    );
  });
});
