import { defineModule } from '../app/module.js';
import { flag } from '../flags/flag.js';
import { forgivingOutput } from './destination.js';
import { openLogFile } from './file.js';
import { bareFormat, headedFormat, jsonFormat, labelledFormat, withPriority } from './formats.js';
import { thresholdFor } from './level-logger.js';
import type { Logger } from './logger.js';
import { PublishingLogger } from './publishing-logger.js';
import { isJournal, writeStandardError } from './standard-error.js';
import { openSyslog } from './syslog.js';

function syslogFacility(word: string): number | undefined {
  if (/^local[0-7]$/.test(word)) return 16 + Number(word.slice(-1));
  return word === 'user' ? 1 : word === 'daemon' ? 3 : undefined;
}

/** The logger that every app has, unless it lists another module of the type `logger`. */
export const logger = defineModule({
  name: 'sys/logger',
  type: 'logger',
  flags: {
    'log.file': flag.string('', 'File to log to, or a syslog facility: user, daemon or local0 to local7'),
    'log.append': flag.bool(false, 'Add to the log file instead of emptying it first'),
    'log.tag': flag.string('', "Name in the log, if not the program's"),
    'log.format': flag.choice('text', 'Form of log lines', ['text', 'json']),
  },
  open({ flags, clock, params, env }): Logger {
    const target = flags['log.file'].trim();
    const tag = flags['log.tag'] || params.EXECNAME;
    const json = flags['log.format'] === 'json' ? jsonFormat(tag, clock) : undefined;
    const threshold = thresholdFor(flags);
    const facility = syslogFacility(target);
    if (facility !== undefined) {
      return new PublishingLogger(
        threshold,
        forgivingOutput(openSyslog(facility, tag, clock), json ?? bareFormat),
        clock,
      );
    }
    const toJournal = !target && isJournal(env);
    const format = toJournal ? withPriority(json ?? labelledFormat) : (json ?? headedFormat(tag, clock));
    const destination = target
      ? openLogFile(target, flags['log.append'])
      : { name: 'standard error', send: writeStandardError };
    return new PublishingLogger(threshold, forgivingOutput(destination, format), clock);
  },
});
