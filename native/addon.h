/* What the addon's files share: argument readers, errors and each file's entry points. */
#ifndef GOPI_ADDON_H
#define GOPI_ADDON_H

#include <node_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  void *data;
  size_t length;
} byte_span;

/* Each reader returns false with a TypeError pending when the value has another type. */
bool read_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *values);
bool read_int32(napi_env env, napi_value value, int32_t *result);
bool read_uint32(napi_env env, napi_value value, uint32_t *result);
bool read_bytes(napi_env env, napi_value value, byte_span *result);
bool read_path(napi_env env, napi_value value, char *result, size_t size);
bool read_payload(napi_env env, napi_value value, uint32_t request, byte_span *payload);
bool check_function(napi_env env, napi_value value);

/* Builds an Error shaped like Node's own, with `code`, `errno` and `syscall`. */
napi_value make_system_error(napi_env env, const char *syscall, int number);
/* The throwers return NULL, so that a caller can return their result. */
napi_value throw_system_error(napi_env env, const char *syscall, int number);
napi_value throw_type_error(napi_env env, const char *message);
napi_value make_int32(napi_env env, int32_t number);
/* Calls JavaScript from the event loop. What it throws becomes an uncaught exception. */
void call_back(napi_env env, napi_async_context context, napi_ref function, napi_value argument);

bool track_descriptors(napi_env env);

napi_value gopi_open(napi_env env, napi_callback_info info);
napi_value gopi_adopt(napi_env env, napi_callback_info info);
napi_value gopi_close(napi_env env, napi_callback_info info);
napi_value gopi_ioctl(napi_env env, napi_callback_info info);
napi_value gopi_bind_ioctl(napi_env env, napi_callback_info info);
napi_value gopi_watch(napi_env env, napi_callback_info info);
napi_value gopi_unwatch(napi_env env, napi_callback_info info);
napi_value gopi_map(napi_env env, napi_callback_info info);
napi_value gopi_address_of(napi_env env, napi_callback_info info);
napi_value gopi_start_thread(napi_env env, napi_callback_info info);
napi_value gopi_submit_ioctl(napi_env env, napi_callback_info info);
napi_value gopi_await_ioctl(napi_env env, napi_callback_info info);
napi_value gopi_stop_thread(napi_env env, napi_callback_info info);
napi_value gopi_send_datagram(napi_env env, napi_callback_info info);
napi_value gopi_run_pixels(napi_env env, napi_callback_info info);
napi_value gopi_release_pixels(napi_env env, napi_callback_info info);
napi_value gopi_vector_unit(napi_env env, napi_callback_info info);

#endif
