import { describe } from 'node:test';
import { inputContract } from '../../contract/input.js';
import { openSimulated } from '../../support/input.js';

describe('simulated input', () => {
  inputContract({
    async open(t, args) {
      const { app, sim } = await openSimulated(t, args);
      return { app, plug: (type, name) => sim.plug({ type, name, bus: 'usb' }) };
    },
  });
});
