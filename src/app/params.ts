import type { Clock } from '../clock.js';
import { VERSION } from '../version.js';

/** Facts about the program and its build. `-version` prints them. */
export interface Params {
  /** The program's name. */
  readonly EXECNAME: string;
  /** When the app started, in RFC 3339 form. */
  readonly TIMESTAMP: string;
  /** The kind of network service that the app offers: `gopi` unless set. */
  readonly SERVICE_TYPE: string;
  readonly NODEVERSION: string;
  readonly GOPIVERSION: string;
  /** Whatever else the app gave, such as VERSION, BUILDTIME, GITTAG, GITBRANCH or GITHASH. */
  readonly [name: string]: string | undefined;
}

/** @internal */
export function makeParams(name: string, clock: Clock, given: Readonly<Record<string, string | undefined>>): Params {
  return Object.freeze({
    EXECNAME: name,
    TIMESTAMP: clock.date().toISOString(),
    SERVICE_TYPE: 'gopi',
    NODEVERSION: process.version,
    GOPIVERSION: VERSION,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  });
}

/** The text that `-version` prints. @internal */
export function formatParams(params: Params): string {
  return Object.entries(params)
    .flatMap(([name, value]) => (value && name !== 'TIMESTAMP' ? [`${name.padStart(20)}: ${value}`] : []))
    .join('\n');
}
