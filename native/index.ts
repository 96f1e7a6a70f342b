export { ioctlRequest, readCString, WORD_BYTES } from './abi.js';
export { loadAddon, NO_ADDON, type Payload } from './addon.js';
export { DeviceFile, type Access } from './device-file.js';
export { IoctlThread } from './ioctl-thread.js';
export { StructMemory } from './struct-memory.js';
