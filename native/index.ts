export { ioctlRequest, readCString, WORD_BYTES } from './abi.js';
export { loadAddon, NO_ADDON, type Payload } from './addon.js';
export { DeviceFile, type Access } from './device-file.js';
export { IoctlThread } from './ioctl-thread.js';
export { StructMemory } from './struct-memory.js';
export * from './raster.js';
export * from './rects.js';
export { ARGB, layoutBytes, pixelLayout, RGB565, RGB888, XRGB8888, type Channel } from './pixel-job.js';
export { crc32 } from './png-crc.js';
