import { i2cContract } from '../../contract/i2c.js';
import { simulatedI2c } from '../../support/simulated-buses.js';

i2cContract('simulator', simulatedI2c);
