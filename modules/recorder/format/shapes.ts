// Checks of JSON values, which also give their types.
import { listChoices, show } from '../../../src/internal.js';

/** Returns the value if it has the shape, and otherwise throws what is wrong with `name`. */
export type Shape<T> = (value: unknown, name: string) => T;

/** The type of the objects with some fields. */
export type Fields<Shapes> = { readonly [Name in keyof Shapes]: Shapes[Name] extends Shape<infer T> ? T : never };

function shape<T>(expected: string, fits: (value: unknown) => boolean): Shape<T> {
  return (value, name) => {
    if (fits(value)) return value as T;
    throw new Error(`"${name}" ${value === undefined ? 'is missing' : `cannot be ${show(value)}`}. Use ${expected}.`);
  };
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Any text. */
export const text = shape<string>('text', (value) => typeof value === 'string');

/** True or false. */
export const boolean = shape<boolean>('true or false', (value) => typeof value === 'boolean');

/** A number within limits. */
export const number = (min: number, max: number): Shape<number> =>
  shape(`a number from ${min} to ${max}`, (value) => typeof value === 'number' && value >= min && value <= max);

/** A whole number within limits. */
export const integer = (min: number, max: number): Shape<number> =>
  shape(
    `a whole number from ${min} to ${max}`,
    (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  );

/** One of some values. */
export const oneOf = <const T>(...choices: T[]): Shape<T> =>
  shape(listChoices(choices.map(show)), (value) => choices.includes(value as T));

const hexDigits = shape<string>(
  'bytes in hexadecimal, such as "d060"',
  (value) => typeof value === 'string' && value.length % 2 === 0 && !/[^\da-f]/i.test(value),
);

/** Bytes, which it returns in lower case. */
export const hex: Shape<string> = (value, name) => hexDigits(value, name).toLowerCase();

/** A shape, or null. */
export const orNull =
  <T>(inner: Shape<T>): Shape<T | null> =>
  (value, name) =>
    value === null ? null : inner(value, name);

/** A shape, or nothing. */
export const optional =
  <T>(inner: Shape<T>): Shape<T | undefined> =>
  (value, name) =>
    value === undefined ? undefined : inner(value, name);

const anyList = shape<unknown[]>('a list', Array.isArray);
const anyObject = shape<Record<string, unknown>>('an object', isObject);

/** A list of one shape. */
export const listOf =
  <T>(inner: Shape<T>): Shape<readonly T[]> =>
  (value, name) =>
    anyList(value, name).map((item) => inner(item, name));

/** A list of two. */
export const pair =
  <A, B>(first: Shape<A>, second: Shape<B>): Shape<readonly [A, B]> =>
  (value, name) => {
    const [a, b] = anyList(value, name);
    return [first(a, name), second(b, name)];
  };

/** An object with any keys. */
export const mapOf =
  <T>(inner: Shape<T>): Shape<Readonly<Record<string, T>>> =>
  (value, name) =>
    Object.fromEntries(Object.entries(anyObject(value, name)).map(([key, item]) => [key, inner(item, key)]));

/** An object with these fields. Others, such as a person's notes, are left out. */
export function object<Shapes extends Record<string, Shape<unknown>>>(shapes: Shapes): Shape<Fields<Shapes>> {
  const fields = Object.entries(shapes);
  return (value, name) => {
    const given = anyObject(value, name);
    const result: Record<string, unknown> = {};
    for (const [field, inner] of fields) result[field] = inner(given[field], field);
    return result as Fields<Shapes>;
  };
}
