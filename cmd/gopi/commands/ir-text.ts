// How the ir commands show codes.
import type { Code } from 'gopi/lirc';

/** A code in JSON. Both fields are null for a signal in no known protocol. */
export interface CodeFields {
  readonly protocol: string | null;
  readonly scancode: number | null;
}

/** Returns the fields of a code, or of none. */
export function codeFields(code: Code | null): CodeFields {
  return { protocol: code?.protocol ?? null, scancode: code?.scancode ?? null };
}

/** Spells a code as `gopi ir send` and `ir-ctl` take it. */
export function formatCode({ protocol, scancode }: CodeFields): string {
  return protocol === null || scancode === null ? 'raw' : `${protocol}:0x${scancode.toString(16)}`;
}
