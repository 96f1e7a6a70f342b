// What -record and -replay load.
export { readRecording } from './format/read.js';
export { Recording } from './record/recording.js';
export { Player } from './replay/player.js';
