/** When these programs were built, and from which commit, for `-version`. The bundler fills it in. */
export const buildParams: Readonly<Record<string, string>> = {};
