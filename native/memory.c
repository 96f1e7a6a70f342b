/* Maps a device's memory into an ArrayBuffer, and tells where an ArrayBuffer is. */
#include <errno.h>
#include <sys/mman.h>

#include "addon.h"

static void unmap(napi_env env, void *address, void *length) {
  (void)env;
  munmap(address, (size_t)length);
}

/* map(fd, offset, length, writable): ArrayBuffer. It is unmapped when collected, so no view can outlive it. */
napi_value gopi_map(napi_env env, napi_callback_info info) {
  napi_value arguments[4], buffer;
  uint32_t length, writable;
  int64_t offset;
  void *address;
  int32_t fd;

  if (!read_arguments(env, info, 4, arguments) || !read_int32(env, arguments[0], &fd) ||
      !read_uint32(env, arguments[2], &length) || !read_uint32(env, arguments[3], &writable))
    return NULL;
  if (napi_get_value_int64(env, arguments[1], &offset) != napi_ok) return throw_type_error(env, "Expected a number");
  address = mmap(NULL, length, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, fd, offset);
  if (address == MAP_FAILED) return throw_system_error(env, "mmap", errno);
  if (napi_create_external_arraybuffer(env, address, length, unmap, (void *)(size_t)length, &buffer) == napi_ok)
    return buffer;
  munmap(address, length);
  return throw_system_error(env, "mmap", ENOTSUP);
}

/* addressOf(typed array): BigInt. Asking moves the bytes out of V8's heap, so they stay where they are. */
napi_value gopi_address_of(napi_env env, napi_callback_info info) {
  napi_value argument, address = NULL;
  byte_span bytes;

  if (read_arguments(env, info, 1, &argument) && read_bytes(env, argument, &bytes))
    napi_create_bigint_uint64(env, (uintptr_t)bytes.data, &address);
  return address;
}
