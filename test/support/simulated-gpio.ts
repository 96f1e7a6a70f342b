import { defineModule } from 'gopi';
import { hardware } from 'gopi/hardware';
import { Gpio } from '../../modules/gpio/gpio.js';
import { GpioSimulator, SimulatedGpio } from '../../modules/gpio/simulated.js';
import { JUMPER } from '../contract/gpio.js';
import { openApp } from './apps.js';

const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.01);

/** The `wires` of the GPIO contract, on a simulator. */
export function simulatedWires(board) {
  const changes = [];
  board.jumper(JUMPER.out, JUMPER.in);
  board.listen(({ pin, level }) => changes.push(`${pin} ${level}`));
  const methods = ['drive', 'float', 'level', 'occupy'].map((name) => [name, board[name].bind(board)]);
  return { ...Object.fromEntries(methods), changes: () => changes, pause };
}

/** Opens the driver on `wrap(simulator, clock)`: a back end that has the simulator where the kernel would be. */
export async function openOverSimulator(t, wrap) {
  let wires;
  const module = defineModule({
    name: 'test/gpio',
    type: 'gpio',
    requires: [hardware],
    open({ hardware, clock, logger }) {
      const kernel = new SimulatedGpio(hardware, clock, logger);
      wires = simulatedWires(new GpioSimulator(kernel));
      return new Gpio(wrap(kernel, clock), {
        hardware,
        clock,
        logger,
        defaultOwner: 'test',
        defaultOnClose: 'release',
      });
    },
  });
  const app = await openApp(t, { modules: [module], args: ['-sim'] });
  return { app, gpio: app.gpio, wires };
}
