/* Opens and closes descriptors. Each thread's are listed, so that a terminated worker lets go of its devices. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "addon.h"

typedef struct {
  int *items;
  size_t count, capacity;
} descriptor_list;

static void close_all(napi_env env, void *data, void *hint) {
  descriptor_list *list = data;
  (void)env, (void)hint;

  for (size_t index = 0; index < list->count; index++) close(list->items[index]);
  free(list->items);
  free(list);
}

bool track_descriptors(napi_env env) {
  descriptor_list *list = calloc(1, sizeof *list);

  if (list && napi_set_instance_data(env, list, close_all, NULL) == napi_ok) return true;
  free(list);
  throw_system_error(env, "calloc", ENOMEM);
  return false;
}

static descriptor_list *list_of(napi_env env) {
  void *list = NULL;
  napi_get_instance_data(env, &list);
  return list;
}

static napi_value remember(napi_env env, int fd) {
  descriptor_list *list = list_of(env);

  if (list->count == list->capacity) {
    size_t capacity = list->capacity * 2 + 16;
    int *items = realloc(list->items, capacity * sizeof *items);

    if (!items) {
      close(fd);
      return throw_system_error(env, "realloc", ENOMEM);
    }
    list->items = items;
    list->capacity = capacity;
  }
  list->items[list->count++] = fd;
  return make_int32(env, fd);
}

/* open(path, flags): fd */
napi_value gopi_open(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  char path[PATH_MAX];
  int32_t flags;
  int fd;

  if (!read_arguments(env, info, 2, arguments) || !read_path(env, arguments[0], path, sizeof path) ||
      !read_int32(env, arguments[1], &flags))
    return NULL;
  do fd = open(path, flags | O_CLOEXEC | O_NOCTTY, 0);
  while (fd < 0 && errno == EINTR);
  return fd < 0 ? throw_system_error(env, "open", errno) : remember(env, fd);
}

/* adopt(fd): fd. Takes over a descriptor that an ioctl made. */
napi_value gopi_adopt(napi_env env, napi_callback_info info) {
  napi_value argument;
  int32_t fd;
  int on = 1;

  if (!read_arguments(env, info, 1, &argument) || !read_int32(env, argument, &fd)) return NULL;
  if (ioctl(fd, FIONBIO, &on) < 0) return throw_system_error(env, "ioctl", errno);
  return remember(env, fd);
}

/* close(fd) */
napi_value gopi_close(napi_env env, napi_callback_info info) {
  descriptor_list *list = list_of(env);
  napi_value argument;
  int32_t fd;

  if (!read_arguments(env, info, 1, &argument) || !read_int32(env, argument, &fd)) return NULL;
  for (size_t index = 0; index < list->count; index++) {
    if (list->items[index] != fd) continue;
    list->items[index] = list->items[--list->count];
    close(fd); /* Linux frees the descriptor even when close reports an error. */
    return NULL;
  }
  return throw_system_error(env, "close", EBADF);
}
