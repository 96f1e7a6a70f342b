/*
 * The few libuv functions that Node exports and the addon calls. Handles stay opaque and are sized at run time, so a
 * binary depends on no Node version's struct layout, and a build needs no Node headers.
 */
#ifndef GOPI_LIBUV_H
#define GOPI_LIBUV_H

#include <stddef.h>

enum { GOPI_UV_READABLE = 1, GOPI_UV_POLL = 8 };

struct uv_loop_s;
typedef struct uv_poll_s uv_poll_t;
typedef struct uv_handle_s uv_handle_t;

size_t uv_handle_size(unsigned int type);
void *uv_handle_get_data(const uv_handle_t *handle);
void uv_handle_set_data(uv_handle_t *handle, void *data);
void uv_close(uv_handle_t *handle, void (*closed)(uv_handle_t *));
int uv_poll_init(struct uv_loop_s *loop, uv_poll_t *handle, int fd);
int uv_poll_start(uv_poll_t *handle, int events, void (*ready)(uv_poll_t *, int status, int events));
int uv_poll_stop(uv_poll_t *handle);
char *uv_err_name_r(int error, char *buffer, size_t size);

#endif
