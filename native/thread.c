/* A thread that makes one ioctl at a time, so that a slow device holds up neither the event loop nor libuv's pool. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>

#include "addon.h"
#include "libuv.h"

typedef struct {
  napi_env env;
  uv_async_t *wake;
  napi_ref token, callback;
  napi_ref payload_owner; /* Set from the submission of an ioctl until its outcome is taken. */
  napi_async_context context;
  napi_async_cleanup_hook_handle cleanup;
  pthread_t thread;
  bool running, closing;
  /* `submitted` hands the fields below to the thread, and `finished` hands them back. */
  sem_t submitted, finished;
  bool quit;
  int fd, result, error;
  unsigned long request;
  void *payload;
} ioctl_thread;

static void serve(void *argument) {
  ioctl_thread *self = argument;
  sigset_t all;

  /* A signal could cut a transfer short. On Linux this call affects the calling thread alone. */
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, NULL);
  prctl(PR_SET_NAME, "gopi-ioctl");
  for (;;) {
    uv_sem_wait(&self->submitted);
    if (self->quit) return;
    self->result = ioctl(self->fd, self->request, self->payload);
    self->error = errno;
    uv_sem_post(&self->finished);
    uv_async_send(self->wake);
  }
}

static void destroy(ioctl_thread *self) {
  if (self->token) napi_delete_reference(self->env, self->token);
  if (self->callback) napi_delete_reference(self->env, self->callback);
  if (self->payload_owner) napi_delete_reference(self->env, self->payload_owner);
  if (self->context) napi_async_destroy(self->env, self->context);
  if (self->cleanup) napi_remove_async_cleanup_hook(self->cleanup);
  uv_sem_destroy(&self->submitted);
  uv_sem_destroy(&self->finished);
  free(self->wake);
  free(self);
}

static void on_closed(uv_handle_t *handle) { destroy(uv_handle_get_data(handle)); }

/* Waits for an ioctl in flight, since the kernel may still write to its payload. */
static void stop(ioctl_thread *self) {
  if (self->closing) return;
  self->closing = true;
  if (self->running) {
    if (self->payload_owner) uv_sem_wait(&self->finished);
    self->quit = true;
    uv_sem_post(&self->submitted);
    uv_thread_join(&self->thread);
  }
  uv_close((uv_handle_t *)self->wake, on_closed);
}

static void on_environment_exit(napi_async_cleanup_hook_handle handle, void *self) {
  (void)handle;
  stop(self);
}

static napi_value take_outcome(ioctl_thread *self) {
  napi_delete_reference(self->env, self->payload_owner);
  self->payload_owner = NULL;
  uv_unref((uv_handle_t *)self->wake);
  return self->result < 0 ? make_system_error(self->env, "ioctl", self->error) : make_int32(self->env, self->result);
}

static void on_woken(uv_async_t *wake) {
  ioctl_thread *self = uv_handle_get_data((uv_handle_t *)wake);
  napi_handle_scope scope;

  if (napi_open_handle_scope(self->env, &scope) != napi_ok) return;
  /* awaitIoctl may have taken the outcome that this wake-up was for. */
  if (uv_sem_trywait(&self->finished) == 0) call_back(self->env, self->context, self->callback, take_outcome(self));
  napi_close_handle_scope(self->env, scope);
}

/* startThread(callback): token. The callback gets each ioctl's result, or an Error. */
napi_value gopi_start_thread(napi_env env, napi_callback_info info) {
  napi_value callback, token, name;
  struct uv_loop_s *loop;
  ioctl_thread *self;
  int status = -ENOMEM;

  if (!read_arguments(env, info, 1, &callback) || !check_function(env, callback)) return NULL;
  if (!(self = malloc(sizeof *self))) return throw_system_error(env, "malloc", ENOMEM);
  *self = (ioctl_thread){.env = env, .wake = malloc(uv_handle_size(GOPI_UV_ASYNC))};
  uv_sem_init(&self->submitted, 0);
  uv_sem_init(&self->finished, 0);
  if (!self->wake || napi_get_uv_event_loop(env, &loop) != napi_ok || uv_async_init(loop, self->wake, on_woken) < 0) {
    destroy(self);
    return throw_system_error(env, "uv_async_init", ENOMEM);
  }
  uv_handle_set_data((uv_handle_t *)self->wake, self);
  uv_unref((uv_handle_t *)self->wake);

  if (napi_create_object(env, &token) == napi_ok && napi_create_reference(env, token, 1, &self->token) == napi_ok &&
      napi_create_reference(env, callback, 1, &self->callback) == napi_ok &&
      napi_create_string_utf8(env, "gopi:ioctl", NAPI_AUTO_LENGTH, &name) == napi_ok &&
      napi_async_init(env, token, name, &self->context) == napi_ok &&
      napi_add_async_cleanup_hook(env, on_environment_exit, self, &self->cleanup) == napi_ok)
    status = uv_thread_create(&self->thread, serve, self);
  self->running = status == 0;
  if (self->running && napi_wrap(env, token, self, NULL, NULL, NULL) == napi_ok) return token;
  stop(self);
  return throw_system_error(env, "pthread_create", status ? -status : ENOMEM);
}

static ioctl_thread *read_thread(napi_env env, napi_value token) {
  void *self;

  if (napi_unwrap(env, token, &self) == napi_ok) return self;
  throw_type_error(env, "Expected a running thread");
  return NULL;
}

/* submitIoctl(token, fd, request, typed array). The event loop stays alive until the outcome is taken. */
napi_value gopi_submit_ioctl(napi_env env, napi_callback_info info) {
  napi_value arguments[4];
  ioctl_thread *self;
  byte_span payload;
  uint32_t request;
  int32_t fd;

  if (!read_arguments(env, info, 4, arguments) || !(self = read_thread(env, arguments[0])) ||
      !read_int32(env, arguments[1], &fd) || !read_uint32(env, arguments[2], &request) ||
      !read_payload(env, arguments[3], request, &payload))
    return NULL;
  if (self->payload_owner) return throw_system_error(env, "submitIoctl", EBUSY);
  if (napi_create_reference(env, arguments[3], 1, &self->payload_owner) != napi_ok)
    return throw_system_error(env, "submitIoctl", ENOMEM);
  self->fd = fd;
  self->request = request;
  self->payload = payload.data;
  uv_ref((uv_handle_t *)self->wake);
  uv_sem_post(&self->submitted);
  return NULL;
}

/* awaitIoctl(token): blocks, and returns what the callback would have got. */
napi_value gopi_await_ioctl(napi_env env, napi_callback_info info) {
  ioctl_thread *self;
  napi_value token;

  if (!read_arguments(env, info, 1, &token) || !(self = read_thread(env, token))) return NULL;
  if (!self->payload_owner) return throw_system_error(env, "awaitIoctl", EINVAL);
  uv_sem_wait(&self->finished);
  return take_outcome(self);
}

/* stopThread(token). No callback follows, and the token is then of no use. */
napi_value gopi_stop_thread(napi_env env, napi_callback_info info) {
  napi_value token;
  void *self;

  if (!read_arguments(env, info, 1, &token) || !read_thread(env, token)) return NULL;
  if (napi_remove_wrap(env, token, &self) == napi_ok) stop(self);
  return NULL;
}
