// JSON text that scripts/bundle.js puts in.
declare const GOPI_BUILD_PARAMS: string | undefined;

/** When these programs were built, and from which commit, for `-version`. */
export const buildParams = JSON.parse(typeof GOPI_BUILD_PARAMS === 'string' ? GOPI_BUILD_PARAMS : '{}') as Record<
  string,
  string
>;
