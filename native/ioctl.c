/* The ioctl system call, in a general form and a fast one. */
#include <errno.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "addon.h"

/* A request's number states how many bytes the kernel will touch. */
bool read_payload(napi_env env, napi_value value, uint32_t request, byte_span *payload) {
  if (!read_bytes(env, value, payload)) return false;
  if (payload->length >= _IOC_SIZE(request)) return true;
  throw_type_error(env, "The buffer is smaller than the request needs");
  return false;
}

/* ioctl(fd, request, integer or typed array): result */
napi_value gopi_ioctl(napi_env env, napi_callback_info info) {
  napi_value arguments[3];
  byte_span payload;
  uint32_t request, integer;
  int32_t fd;
  int result;

  if (!read_arguments(env, info, 3, arguments) || !read_int32(env, arguments[0], &fd) ||
      !read_uint32(env, arguments[1], &request))
    return NULL;
  if (napi_get_value_uint32(env, arguments[2], &integer) == napi_ok)
    payload.data = (void *)(uintptr_t)integer;
  else if (!read_payload(env, arguments[2], request, &payload))
    return NULL;
  do result = ioctl(fd, request, payload.data);
  while (result < 0 && errno == EINTR);
  return result < 0 ? throw_system_error(env, "ioctl", errno) : make_int32(env, result);
}

typedef struct {
  const int32_t *fd; /* In JavaScript's memory, which marks a close, so a reused number is never reached. */
  unsigned long request;
  void *payload;
  napi_ref fd_owner, payload_owner;
} bound_ioctl;

static napi_value call_bound(napi_env env, napi_callback_info info) {
  void *data;
  const bound_ioctl *call;

  napi_get_cb_info(env, info, NULL, NULL, NULL, &data);
  call = data;
  while (ioctl(*call->fd, call->request, call->payload) < 0)
    if (errno != EINTR) return throw_system_error(env, "ioctl", errno);
  return NULL;
}

static void free_bound(napi_env env, void *data, void *hint) {
  bound_ioctl *call = data;
  (void)hint;

  if (call->fd_owner) napi_delete_reference(env, call->fd_owner);
  if (call->payload_owner) napi_delete_reference(env, call->payload_owner);
  free(call);
}

/* bindIoctl(Int32Array holding the fd, request, typed array): a function that converts no argument when called */
napi_value gopi_bind_ioctl(napi_env env, napi_callback_info info) {
  napi_value arguments[3], function;
  byte_span fd, payload;
  bound_ioctl *call;
  uint32_t request;

  if (!read_arguments(env, info, 3, arguments) || !read_bytes(env, arguments[0], &fd) ||
      !read_uint32(env, arguments[1], &request) || !read_payload(env, arguments[2], request, &payload))
    return NULL;
  if (fd.length != sizeof(int32_t) || (uintptr_t)fd.data % sizeof(int32_t))
    return throw_type_error(env, "Expected an Int32Array of one descriptor");
  if (!(call = malloc(sizeof *call))) return throw_system_error(env, "malloc", ENOMEM);
  *call = (bound_ioctl){.fd = fd.data, .request = request, .payload = payload.data};
  if (napi_create_reference(env, arguments[0], 1, &call->fd_owner) == napi_ok &&
      napi_create_reference(env, arguments[2], 1, &call->payload_owner) == napi_ok &&
      napi_create_function(env, "ioctl", NAPI_AUTO_LENGTH, call_bound, call, &function) == napi_ok &&
      napi_add_finalizer(env, function, call, free_bound, NULL, NULL) == napi_ok)
    return function;
  free_bound(env, call, NULL);
  return throw_system_error(env, "bindIoctl", ENOMEM);
}
