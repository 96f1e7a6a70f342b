/** The largest recording, in millions of bytes. A replay holds all of it in memory. */
export const MAX_MEGABYTES = 256;
