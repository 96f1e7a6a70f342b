import { defineModule, flag, GopiError } from '../../src/index.js';
import { SIMULATOR_ADVICE } from '../common/devices.js';
import { Hardware } from './hardware.js';
import { LinuxHardware } from './linux.js';
import { SimulatedHardware } from './simulated.js';

export type { LoadAverage } from './backend.js';
export { boardFromCpuinfo } from './cpuinfo.js';
export type { HeaderPin, Pin } from './header.js';
export { boardFromRevision, type Board } from './revision.js';
export type { HardwareSimulator } from './simulated.js';
export type { Hardware };

/** The board, real or simulated. Every hardware module requires it. */
export const hardware = defineModule({
  name: 'hw/board',
  type: 'hardware',
  flags: {
    sim: flag.bool(false, 'Run on a simulated board'),
    'sim.revision': flag.string('c03114', 'Revision code of the simulated board'),
    remote: flag.string('', 'Use the hardware that "gopi serve" shares at this address or discovered name'),
    'remote.pairing': flag.string('', "That machine's pairing file, if it is not in ~/.config/gopi/rpc"),
    'remote.plaintext': flag.bool(false, 'Reach that machine without TLS'),
  },
  open(context) {
    const { flags, clock, logger } = context;
    if (flags.remote) {
      const connecting = import('../remote/client/board.js').then(({ connectBoard }) => connectBoard(context));
      return connecting.then((remote) => new Hardware(remote.hardware, undefined, remote));
    }
    if (flags.sim) {
      const backend = new SimulatedHardware(flags['sim.revision'], clock);
      logger.info('Running on a %s', backend.board().model);
      return new Hardware(backend, backend.readings);
    }
    if (process.platform !== 'linux') {
      throw new GopiError(
        'NotImplemented',
        `Hardware needs Linux, and this is ${process.platform}. ${SIMULATOR_ADVICE}`,
      );
    }
    return new Hardware(new LinuxHardware());
  },
  run: (driver, app) => driver.remote?.checkFlags(app.flagSet.supplied),
});
