import { defineModule, flag, type Duration, type Flag, type Module } from '../../src/index.js';
import { checkOptions } from '../../src/internal.js';
import { openStore } from './open.js';
import type { Store } from './store.js';

export type { Store };

/** What {@link defineStore} takes. `path`, `period` and `indent` are the defaults of the flags of those names. */
export interface StoreDefinition<Values extends object, Type extends string = 'store'> {
  /** Every key, with the value that it has until it is updated. The store takes its types from here. */
  readonly defaults: Values;
  /** The store's property on the app, and the prefix of its flags. The default is `'store'`. */
  readonly type?: Type;
  /** A file, a folder or `':memory:'`. The default is systemd's state folder, or memory if there is none. */
  readonly path?: string;
  /** The shortest time between writes that `flush` did not ask for. The default is 30 s. */
  readonly period?: Duration;
  /** Whether to indent the file for people to read. */
  readonly indent?: boolean;
}

/** The flags of the store with this type word. */
export type StoreFlags<Type extends string = 'store'> = Record<`${Type}.path`, Flag<string>> &
  Record<`${Type}.period`, Flag<number>> &
  Record<`${Type}.indent`, Flag<boolean>>;

/** Defines a module that keeps values from one run to the next. */
export function defineStore<Values extends object, const Type extends string = 'store'>(
  definition: StoreDefinition<Values, Type>,
): Module<NoInfer<Type>, Store<Values>, StoreFlags<NoInfer<Type>>> {
  checkOptions('defineStore', definition, ['defaults', 'type', 'path', 'period', 'indent']);
  const { defaults, type = 'store', path = '', period = '30s', indent = false } = definition;
  const declared: Record<string, Flag<unknown>> = {
    [`${type}.path`]: flag.string(path, 'File or folder for stored values, or :memory:. Empty is $STATE_DIRECTORY'),
    [`${type}.period`]: flag.duration(period, 'Shortest time between writes of stored values'),
    [`${type}.indent`]: flag.bool(indent, 'Indent the file of stored values'),
  };
  return defineModule({
    name: `sys/${type}`,
    type: type as Type,
    flags: declared as StoreFlags<Type>,
    async open({ flags, env, clock, logger, health, use, fail }) {
      const values: Record<string, unknown> = flags;
      const settings = {
        type,
        path: values[`${type}.path`] as string,
        period: values[`${type}.period`] as number,
        indent: values[`${type}.indent`] as boolean,
      };
      const store = await openStore(defaults, settings, { env, clock, logger, health });
      // A failed close is otherwise only logged, and lost values are no clean end.
      use({ close: () => store.close().catch(fail) });
      return store;
    },
    halt: (store) => store.halt(),
  });
}
