/* Unix datagram sockets, which syslog uses and Node lacks. */
#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#include "addon.h"

/* sendDatagram(path, bytes, waitMs). A path that starts with "@" is in the abstract namespace. */
napi_value gopi_send_datagram(napi_env env, napi_callback_info info) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  napi_value arguments[3];
  socklen_t address_length;
  byte_span message;
  uint32_t wait_ms;
  int fd, error = 0;

  if (!read_arguments(env, info, 3, arguments) ||
      !read_path(env, arguments[0], address.sun_path, sizeof address.sun_path) ||
      !read_bytes(env, arguments[1], &message) || !read_uint32(env, arguments[2], &wait_ms))
    return NULL;
  address_length = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(address.sun_path));
  if (address.sun_path[0] == '@') address.sun_path[0] = '\0';

  /* A socket for each message keeps working across a restart of the receiver. */
  if ((fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)) < 0) return throw_system_error(env, "socket", errno);
  struct timeval wait = {.tv_sec = wait_ms / 1000, .tv_usec = wait_ms % 1000 * 1000};
  if (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &wait, sizeof wait) < 0 ||
      sendto(fd, message.data, message.length, MSG_NOSIGNAL | (wait_ms ? 0 : MSG_DONTWAIT),
             (const struct sockaddr *)&address, address_length) < 0)
    error = errno;
  close(fd);
  return error ? throw_system_error(env, "sendto", error) : NULL;
}
