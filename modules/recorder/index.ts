export { ReplayDifference } from './difference.js';
export { describeRecording, replay, toVcd } from './functions.js';
export { recorder } from './module.js';
export type { Recorder } from './recorder.js';
export type * from './types.js';
