import { flag, formatDuration } from 'gopi';
import { boardFromCpuinfo, hardware, type Board, type Hardware } from 'gopi/hardware';
import { defineCommand, listingFlags } from '../command.js';
import { formatTable, printJson } from '../output.js';

interface Readings {
  readonly simulated: boolean;
  readonly uptime: number;
  readonly loadAverage: readonly number[];
  readonly temperatureCelsius: number | null;
  readonly underVoltage: boolean | null;
  readonly displays: number;
}

function readingsOf(machine: Hardware): Readings {
  return {
    simulated: machine.simulated,
    uptime: machine.uptime(),
    loadAverage: machine.loadAverage(),
    temperatureCelsius: machine.temperatureCelsius(),
    underVoltage: machine.underVoltage(),
    displays: machine.numberOfDisplays(),
  };
}

function describe(facts: Board & Partial<Readings>): string {
  const row = <T>(label: string, value: T | null | undefined, show: (value: T) => string = String): string[][] =>
    value === null || value === undefined ? [] : [[label, show(value)]];
  return formatTable([
    ...row('Model', facts.model),
    ...row('SoC', facts.soc),
    ...row('Memory', facts.memoryMB, (megabytes) => `${megabytes} MB`),
    ...row('Revision', facts.revision),
    ...row('Made by', facts.manufacturer),
    ...row('Serial', facts.serial),
    ...row('Header', facts.headerPins, (pins) => (pins ? `${pins} pins` : 'none')),
    ...row('Displays', facts.displays),
    ...row('Uptime', facts.uptime, (uptime) => formatDuration(Math.round(uptime / 1000) * 1000)),
    ...row('Load', facts.loadAverage, (loads) => loads.map((load) => load.toFixed(2)).join(' ')),
    ...row('Temperature', facts.temperatureCelsius, (degrees) => `${degrees.toFixed(1)} °C`),
    ...row('Supply', facts.underVoltage, (low) => (low ? 'under-voltage: use a stronger supply or cable' : 'good')),
  ]);
}

/** `gopi info` */
export const info = defineCommand({
  modules: [hardware],
  flags: { ...listingFlags, cpuinfo: flag.string('', 'Describe the Pi that this copy of /proc/cpuinfo came from') },
  main(app) {
    const { cpuinfo, json } = app.flags;
    const facts = cpuinfo ? boardFromCpuinfo(cpuinfo) : { ...app.hardware.board, ...readingsOf(app.hardware) };
    if (json) printJson(facts);
    else console.log('%s', describe(facts));
  },
});
