import type { AppInstance, ModuleContext } from '../../src/index.js';
import type { InspectorServer } from './server/server.js';

/** @internal */
export type InspectorContext = ModuleContext<{
  readonly 'inspect.port': number;
  readonly 'inspect.host': string;
  readonly 'inspect.token': string;
  readonly 'inspect.keys': boolean;
}>;

/** It does nothing, and loads nothing, without `-inspect.port`. */
export class Inspector {
  readonly #context: InspectorContext;
  #server: InspectorServer | undefined;

  /** @internal */
  constructor(context: InspectorContext) {
    this.#context = context;
  }

  /** The page's address, with its token, or null without `-inspect.port`. */
  get url(): string | null {
    return this.#server?.url ?? null;
  }

  /** @internal */
  async serve(app: AppInstance): Promise<void> {
    const { InspectorServer } = await import('./server/server.js');
    this.#context.signal.throwIfAborted();
    this.#server = this.#context.use(new InspectorServer(app, this.#context));
    await this.#server.listen();
  }

  /** Called when all modules are open. @internal */
  started(): Promise<void> | undefined {
    return this.#server?.started();
  }
}
