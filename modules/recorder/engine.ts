// What is loaded on first use. With one way in, the rest of the module is bundled as one file, which starts sooner.
export { readRecording } from './format/read.js';
export { Recording } from './record/recording.js';
export { replayInTest } from './replay/in-test.js';
export { Player } from './replay/player.js';
export { vcdOf } from './vcd/vcd.js';
