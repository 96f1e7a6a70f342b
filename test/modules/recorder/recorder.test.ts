// One process for all of them, since each costs a start of its own.
import './files.js';
import './format.js';
import './hardware.js';
import './pacing.js';
import './replay.js';
import './vcd.js';
