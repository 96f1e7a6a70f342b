/** What kind of failure an error is. Codes are stable; later releases may add more. */
export type ErrorCode =
  | 'AppError'
  | 'BadParameter'
  | 'Busy'
  | 'Compound'
  | 'DeadlineExceeded'
  | 'Help'
  | 'IoError'
  | 'NoAcknowledge'
  | 'NoTasks'
  | 'NotFound'
  | 'NotImplemented'
  | 'NotModified'
  | 'OutOfOrder'
  | 'PermissionDenied'
  | 'UnexpectedResponse';

/** An error with a stable `code` to test for. The message is for people and may change. */
export class GopiError extends Error {
  override name = 'GopiError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string = code, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Several failures as one, with a line for each. {@link combineErrors} makes it. */
export class CompoundError extends GopiError {
  override name = 'CompoundError';
  /** The failures, none of them compound. */
  readonly errors: readonly Error[];

  constructor(errors: readonly unknown[]) {
    const flat = flatten(errors);
    super('Compound', flat.map((error, index) => `Error[${index + 1} of ${flat.length}] ${error.message}`).join('\n'));
    this.errors = flat;
  }
}

/** Returns nothing for no errors, the error itself for one, and a {@link CompoundError} for more. */
export function combineErrors(errors: readonly unknown[]): Error | undefined {
  const flat = flatten(errors);
  return flat.length > 1 ? new CompoundError(flat) : flat[0];
}

/** Tells whether a thrown value is a {@link GopiError}, with the given code if there is one. */
export function isGopiError(error: unknown, code?: ErrorCode): error is GopiError {
  return error instanceof GopiError && (code === undefined || error.code === code);
}

/** Returns a thrown value as an Error, wrapping anything else. */
export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  return new GopiError('AppError', typeof thrown === 'string' ? thrown : show(thrown), { cause: thrown });
}

/** Returns the `code` of a system error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Tells whether `error` only reports that `signal` aborted, which is a clean way to end. */
export function isAbortOf(signal: AbortSignal, error: unknown): boolean {
  return signal.aborted && (error === signal.reason || (error instanceof Error && error.name === 'AbortError'));
}

/** Shows any value in a message: short, quoted and on one line. */
export function show(value: unknown): string {
  let text: string;
  try {
    const isData = typeof value === 'string' || (typeof value === 'object' && value !== null);
    text = isData ? JSON.stringify(value) : typeof value === 'function' ? 'a function' : String(value);
  } catch {
    text = 'an object';
  }
  return text.length > 100 ? `${text.slice(0, 97)}...` : text;
}

function flatten(errors: readonly unknown[]): Error[] {
  return errors.flatMap((error) => (error instanceof CompoundError ? error.errors : [toError(error)]));
}
