import { defineModule } from '../../src/index.js';
import { gpio } from '../gpio/index.js';
import { hardware } from '../hardware/index.js';
import { i2c } from '../i2c/index.js';
import { input } from '../input/index.js';
import { pwm } from '../pwm/index.js';
import { rpcServer, type Service } from '../rpc/index.js';
import { spi } from '../spi/index.js';
import { hardwareProtocol } from './protocol.js';
import { Host } from './server/host.js';
import { shareFlags } from './server/shares.js';

/** @internal */
export type { Backends, RemoteBoard } from './types.js';

/** The driver of {@link hardwareService}. */
export interface HardwareService extends Service {
  /** Ends every client's session, which closes its outputs by their policies. */
  dropClients(): void;
}

/** Offers the pins, buses and devices that the `-share` flags name to apps that run with `-remote`. */
export const hardwareService = defineModule({
  name: 'rpc/hardware',
  type: 'service',
  requires: [hardware, gpio, i2c, spi, pwm, input, rpcServer],
  flags: shareFlags,
  open(context): HardwareService {
    const host = new Host(context);
    return { ...context.rpcServer.add(hardwareProtocol, host), dropClients: () => host.close() };
  },
  halt: (service) => service.dropClients(),
});
