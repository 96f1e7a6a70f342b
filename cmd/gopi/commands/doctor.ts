import { createRequire } from 'node:module';
import { release } from 'node:os';
import { join } from 'node:path';
import { hardware, type Hardware } from 'gopi/hardware';
import { defineCommand, listingFlags } from '../command.js';
import { findPackage, ownPackage } from '../deploy/manifest.js';
import {
  broken,
  checkDevices,
  checkPackages,
  combine,
  combineAlternatives,
  fine,
  type Finding,
} from '../doctor/checks.js';
import { Machine } from '../doctor/machine.js';
import { NEEDS, needsOf } from '../doctor/needs.js';
import { probe } from '../doctor/probes.js';
import { formatTable, printJson } from '../output.js';

const HOT_CELSIUS = 80;
const NOT_MODULES = ['', 'testing', 'package.json'];

function checkAddon(folder: string): Finding {
  const target = `${process.platform}-${process.arch}`;
  try {
    createRequire(import.meta.url)(join(folder, 'prebuilds', target, 'gopi.node'));
    return fine(`Loads on ${target}, Node ${process.versions.node}.`);
  } catch (error) {
    const [reason = ''] = (error as Error).message.split('\n');
    const fix = 'Install gopi from the tarball that "make dist" packs.';
    return broken(`The addon for ${target} did not load: ${reason}.`, fix);
  }
}

function checkKernel(): Finding {
  const [major = 0, minor = 0] = release().split('.').map(Number);
  if (major > 5 || (major === 5 && minor >= 10)) return fine(`Linux ${release()}.`);
  return broken(`Linux ${release()} is too old for GPIO.`, 'Install a system with Linux 5.10 or later.');
}

function checkBoard(board: Hardware): Finding {
  const celsius = board.temperatureCelsius() ?? 0;
  const findings = [fine(`${board.board.model}.`)];
  if (board.underVoltage()) {
    const fix = 'Use a stronger power supply or a shorter cable: 5.1 V, and 3 A for a Pi 4 or 5 A for a Pi 5.';
    findings.push({ status: 'warning', detail: 'Under-voltage: the supply is too weak.', fix });
  }
  if (celsius >= HOT_CELSIUS) {
    const detail = `The processor is at ${Math.round(celsius)} °C, where it slows down.`;
    findings.push({ status: 'warning', detail, fix: 'Add a heat sink or a fan.' });
  }
  return combine(findings);
}

/** Examines the machine, and then each module. */
export async function examine(board: Hardware, machine: Machine): Promise<(Finding & { name: string })[]> {
  const own = ownPackage();
  const addon = board.simulated ? fine('The simulator needs none.') : checkAddon(own.folder);
  const isInstalled = (name: string): boolean => [process.cwd(), own.folder].some((from) => findPackage(name, from));

  async function checkModule(name: string): Promise<Finding> {
    if (name === 'hardware') return checkBoard(board);
    const { anyOne, uses = [] } = NEEDS.find(({ module }) => module === name) ?? {};
    if (anyOne) return combineAlternatives(await Promise.all(uses.map(checkModule)));
    const findings: Finding[] = [];
    for (const needs of needsOf([name])) {
      if (needs.packages) findings.push(checkPackages(needs.packages, isInstalled));
      if (!needs.devices) continue;
      const devices = board.simulated ? fine('Simulated.') : checkDevices(needs, machine, board.board.isRaspberryPi);
      findings.push(devices);
      if (board.simulated || devices.status === 'error') continue;
      findings.push(...(addon.status === 'ok' ? await probe(needs.module, machine) : [addon]));
    }
    return combine(findings);
  }

  const exported = Object.keys(own.manifest.exports ?? {}).map((subpath) => subpath.slice('./'.length));
  const withDevices = NEEDS.filter(({ devices }) => devices).map(({ module }) => module);
  const rows = [{ name: 'addon', ...addon }, ...(board.simulated ? [] : [{ name: 'kernel', ...checkKernel() }])];
  for (const name of new Set(['hardware', ...withDevices, ...exported])) {
    if (!NOT_MODULES.includes(name)) rows.push({ name, ...(await checkModule(name)) });
  }
  return rows;
}

/** `gopi doctor` */
export const doctor = defineCommand({
  modules: [hardware],
  flags: listingFlags,
  details: 'It changes no pin. Run it as the user that runs the app; with sudo it sees who holds every device.',
  async main(app) {
    const rows = await examine(app.hardware, new Machine());
    const lines = rows.flatMap(({ name, status, detail, fix }) => [
      [name, status, detail],
      ...(fix ? [['', '', `Fix: ${fix}`]] : []),
    ]);
    if (app.flags.json) printJson(rows);
    else console.log('%s', formatTable(lines));
  },
});
