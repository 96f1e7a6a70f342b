/* Reads a descriptor whenever the event loop finds it readable, so that no read waits in a thread. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "addon.h"
#include "libuv.h"

typedef struct {
  napi_env env;
  uv_poll_t *poll;
  int fd;
  byte_span buffer;
  napi_ref token, buffer_owner, callback;
  napi_async_context context;
  napi_async_cleanup_hook_handle cleanup;
  bool closing;
} watcher;

static void free_watcher(watcher *self) {
  napi_ref references[] = {self->token, self->buffer_owner, self->callback};

  for (size_t index = 0; index < sizeof references / sizeof *references; index++)
    if (references[index]) napi_delete_reference(self->env, references[index]);
  if (self->context) napi_async_destroy(self->env, self->context);
  /* This lets an exiting thread go on to unload the addon. */
  if (self->cleanup) napi_remove_async_cleanup_hook(self->cleanup);
  free(self->poll);
  free(self);
}

static void on_closed(uv_handle_t *handle) { free_watcher(uv_handle_get_data(handle)); }

static void stop(watcher *self) {
  if (self->closing) return;
  self->closing = true;
  uv_close((uv_handle_t *)self->poll, on_closed);
}

static void on_thread_exit(napi_async_cleanup_hook_handle handle, void *self) {
  (void)handle;
  stop(self);
}

static void on_ready(uv_poll_t *poll, int status, int events) {
  watcher *self = uv_handle_get_data((uv_handle_t *)poll);
  napi_env env = self->env;
  napi_value outcome;
  napi_handle_scope scope;
  /* libuv reports every poll error as EBADF; the read tells the real one, such as ENODEV after an unplug. */
  ssize_t length = read(self->fd, self->buffer.data, self->buffer.length);
  int error = length < 0 ? errno : 0;
  (void)events;

  if (error == EAGAIN || error == EINTR) {
    if (status == 0) return;
    error = EIO;
  }
  if (length <= 0)
    uv_poll_stop(poll);
  else if (status < 0)
    uv_poll_start(poll, GOPI_UV_READABLE, on_ready); /* libuv stopped, but the error waits behind data. */

  if (napi_open_handle_scope(env, &scope) != napi_ok) return;
  outcome = error ? make_system_error(env, "read", error) : make_int32(env, (int32_t)length);
  call_back(env, self->context, self->callback, outcome);
  napi_close_handle_scope(env, scope);
}

/* watch(fd, buffer, callback): token. The callback gets a byte count, 0 at the end of the file, or an Error. */
napi_value gopi_watch(napi_env env, napi_callback_info info) {
  napi_value arguments[3], token, name;
  struct uv_loop_s *loop;
  byte_span buffer;
  watcher *self;
  int32_t fd;
  int status;

  if (!read_arguments(env, info, 3, arguments) || !read_int32(env, arguments[0], &fd) ||
      !read_bytes(env, arguments[1], &buffer) || !check_function(env, arguments[2]))
    return NULL;
  if (!(self = calloc(1, sizeof *self))) return throw_system_error(env, "calloc", ENOMEM);
  *self = (watcher){.env = env, .fd = fd, .buffer = buffer, .poll = malloc(uv_handle_size(GOPI_UV_POLL))};

  status = self->poll && napi_get_uv_event_loop(env, &loop) == napi_ok ? uv_poll_init(loop, self->poll, fd) : -ENOMEM;
  if (status < 0) {
    free_watcher(self);
    return throw_system_error(env, "poll", -status);
  }
  uv_handle_set_data((uv_handle_t *)self->poll, self);
  if (napi_create_object(env, &token) == napi_ok &&
      napi_create_string_utf8(env, "gopi:watch", NAPI_AUTO_LENGTH, &name) == napi_ok &&
      napi_create_reference(env, token, 1, &self->token) == napi_ok &&
      napi_create_reference(env, arguments[1], 1, &self->buffer_owner) == napi_ok &&
      napi_create_reference(env, arguments[2], 1, &self->callback) == napi_ok &&
      napi_async_init(env, token, name, &self->context) == napi_ok &&
      napi_add_async_cleanup_hook(env, on_thread_exit, self, &self->cleanup) == napi_ok &&
      uv_poll_start(self->poll, GOPI_UV_READABLE, on_ready) == 0 &&
      napi_wrap(env, token, self, NULL, NULL, NULL) == napi_ok)
    return token;
  stop(self);
  return throw_system_error(env, "poll", ENOMEM);
}

/* unwatch(token). A second call does nothing. */
napi_value gopi_unwatch(napi_env env, napi_callback_info info) {
  napi_value token;
  void *self;

  if (read_arguments(env, info, 1, &token) && napi_remove_wrap(env, token, &self) == napi_ok) stop(self);
  return NULL;
}
