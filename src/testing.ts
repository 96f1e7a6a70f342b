export { simulated } from './simulation.js';
export { VirtualClock } from './virtual-clock.js';
