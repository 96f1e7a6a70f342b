import type { Clock } from '../clock.js';
import { Publisher } from '../events/publisher.js';
import { viewOf, type Subscribable } from '../events/subscribable.js';
import { LevelLogger, type LogOutput } from './level-logger.js';
import { logLines, type Level, type LogLine } from './logger.js';

/** A logger that also publishes each line that it writes. */
export class PublishingLogger extends LevelLogger {
  readonly [logLines]: Subscribable<LogLine>;

  constructor(threshold: Level, output: LogOutput, clock: Clock) {
    // Its own complaints go to standard error, since each would otherwise be another line to publish.
    const lines = new Publisher<LogLine>({ name: 'log lines' });
    super(threshold, {
      write(level, text) {
        output.write(level, text);
        if (lines.subscriberCount > 0) lines.emit({ level, text, timestamp: clock.now() });
      },
      close() {
        lines.close();
        output.close?.();
      },
    });
    this[logLines] = viewOf(() => lines);
  }
}
