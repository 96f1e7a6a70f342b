import { GopiError, type ErrorCode } from '../../src/index.js';

// Each status in the order of its number, with the code that a client gives it.
const STATUSES = {
  OK: 'UnexpectedResponse',
  CANCELLED: 'IoError',
  UNKNOWN: 'AppError',
  INVALID_ARGUMENT: 'BadParameter',
  DEADLINE_EXCEEDED: 'DeadlineExceeded',
  NOT_FOUND: 'NotFound',
  ALREADY_EXISTS: 'NotModified',
  PERMISSION_DENIED: 'PermissionDenied',
  RESOURCE_EXHAUSTED: 'Busy',
  FAILED_PRECONDITION: 'OutOfOrder',
  ABORTED: 'Busy',
  OUT_OF_RANGE: 'BadParameter',
  UNIMPLEMENTED: 'NotImplemented',
  INTERNAL: 'UnexpectedResponse',
  UNAVAILABLE: 'IoError',
  DATA_LOSS: 'IoError',
  UNAUTHENTICATED: 'PermissionDenied',
} as const;

const STATUS_OF_CODE: Partial<Record<ErrorCode, Status>> = {
  BadParameter: 'INVALID_ARGUMENT',
  DeadlineExceeded: 'DEADLINE_EXCEEDED',
  NotFound: 'NOT_FOUND',
  NotModified: 'ALREADY_EXISTS',
  PermissionDenied: 'PERMISSION_DENIED',
  OutOfOrder: 'FAILED_PRECONDITION',
  Busy: 'ABORTED',
  NotImplemented: 'UNIMPLEMENTED',
};

/** The name of a gRPC status. */
export type Status = keyof typeof STATUSES;

/** A call that ended with a gRPC status other than OK. A handler can throw one to choose the status. */
export class RpcError extends GopiError {
  override name = 'RpcError';
  readonly status: Status;

  constructor(status: Status, message: string, options?: { cause?: unknown }) {
    super(STATUSES[status], message, options);
    this.status = status;
  }
}

/** A status as grpc-js has it. @internal */
export interface WireStatus {
  readonly code: number;
  readonly details: string;
}

// A status travels in a header, and peers refuse long ones.
const MAX_DETAILS_LENGTH = 800;

/** @internal */
export function wireStatus(status: Status, details: string): WireStatus {
  // grpc-js throws on half of a surrogate pair, which the round trip replaces.
  const whole = Buffer.from(details.slice(0, MAX_DETAILS_LENGTH)).toString();
  return { code: Object.keys(STATUSES).indexOf(status), details: whole };
}

/** @internal */
export function statusOfError(error: GopiError): WireStatus {
  return wireStatus(
    error instanceof RpcError ? error.status : (STATUS_OF_CODE[error.code] ?? 'UNKNOWN'),
    error.message,
  );
}

/** Explains a failed call. `what` is such as "gopi.Greeter/SayHello at pi:4674". @internal */
export function callError(what: string, cause: WireStatus, secure: boolean): RpcError {
  const status = (Object.keys(STATUSES)[cause.code] ?? 'UNKNOWN') as Status;
  const details = cause.details.replace(/\s*Resolution note:\s*$/, '').replace(/[\s.]+$/, '');
  return new RpcError(status, `${what}: ${details}.${adviceFor(status, details, secure)}`, { cause });
}

/** Whether a call failed because the server's certificate was not accepted. @internal */
export function isWrongCertificate(error: unknown): boolean {
  return error instanceof RpcError && blamesCertificate(error.status, (error.cause as WireStatus | undefined)?.details);
}

function blamesCertificate(status: Status, details = ''): boolean {
  return status === 'UNAVAILABLE' && /certificate|altnames/i.test(details);
}

function adviceFor(status: Status, details: string, secure: boolean): string {
  if (status === 'UNAUTHENTICATED' || blamesCertificate(status, details)) {
    return ' Use the pairing file that "gopi pair" last made on that machine.';
  }
  if (status !== 'UNAVAILABLE' || !details.startsWith('No connection')) return '';
  if (/ECONNREFUSED|UNREACH|ETIMEDOUT/.test(details))
    return ' Check that the server runs, and its -rpc.host and -rpc.port.';
  return secure ? ' Check that the server has TLS.' : ' If the server has TLS, give its pairing file.';
}
