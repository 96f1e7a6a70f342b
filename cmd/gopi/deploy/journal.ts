// Reads what "journalctl --output=json" prints.

const LEVELS = ['fatal', 'fatal', 'fatal', 'error', 'warn', 'info', 'info', 'debug'] as const;

/** One line of a service's log. */
export interface LogEntry {
  /** ISO 8601, by the Pi's clock. */
  readonly time: string;
  readonly level: (typeof LEVELS)[number];
  /** The app's name, or `systemd`. */
  readonly source: string;
  readonly message: string;
}

// The journal gives a field that is not plain text as its bytes, and a repeated one as a list.
function fieldText(value: unknown): string {
  if (!Array.isArray(value)) return typeof value === 'string' ? value : '';
  return typeof value[0] === 'number' ? Buffer.from(value as number[]).toString() : fieldText(value[0]);
}

/** Returns nothing for a line that is no entry, such as a login script prints. */
export function parseEntry(line: string): LogEntry | undefined {
  try {
    const fields = JSON.parse(line) as Record<string, unknown>;
    return {
      time: new Date(parseInt(fieldText(fields.__REALTIME_TIMESTAMP)) / 1000).toISOString(),
      level: LEVELS[parseInt(fieldText(fields.PRIORITY))] ?? 'info',
      source: fieldText(fields.SYSLOG_IDENTIFIER),
      message: fieldText(fields.MESSAGE),
    };
  } catch {
    return undefined;
  }
}
