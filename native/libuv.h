/*
 * The few libuv functions that Node exports and the addon calls. Handles stay opaque and are sized at run time, so a
 * binary depends on no Node version's struct layout, and a build needs no Node headers.
 */
#ifndef GOPI_LIBUV_H
#define GOPI_LIBUV_H

#include <pthread.h>
#include <semaphore.h>
#include <stddef.h>

enum { GOPI_UV_READABLE = 1, GOPI_UV_ASYNC = 1, GOPI_UV_POLL = 8 };

struct uv_loop_s;
typedef struct uv_poll_s uv_poll_t;
typedef struct uv_async_s uv_async_t;
typedef struct uv_handle_s uv_handle_t;

size_t uv_handle_size(unsigned int type);
void *uv_handle_get_data(const uv_handle_t *handle);
void uv_handle_set_data(uv_handle_t *handle, void *data);
void uv_close(uv_handle_t *handle, void (*closed)(uv_handle_t *));
int uv_poll_init(struct uv_loop_s *loop, uv_poll_t *handle, int fd);
int uv_poll_start(uv_poll_t *handle, int events, void (*ready)(uv_poll_t *, int status, int events));
int uv_poll_stop(uv_poll_t *handle);
char *uv_err_name_r(int error, char *buffer, size_t size);
void uv_ref(uv_handle_t *handle);
void uv_unref(uv_handle_t *handle);
int uv_async_init(struct uv_loop_s *loop, uv_async_t *handle, void (*woken)(uv_async_t *));
int uv_async_send(uv_async_t *handle);

/* libc's own thread and semaphore functions got new symbol versions in glibc 2.34, which older systems lack. */
int uv_thread_create(pthread_t *thread, void (*run)(void *), void *argument);
int uv_thread_join(pthread_t *thread);
int uv_sem_init(sem_t *semaphore, unsigned int value);
void uv_sem_destroy(sem_t *semaphore);
void uv_sem_post(sem_t *semaphore);
void uv_sem_wait(sem_t *semaphore);
int uv_sem_trywait(sem_t *semaphore);

#endif
