/* The addon's table of exports. native/addon.ts declares their types. */
#include "addon.h"

#define METHOD(name, function) {name, NULL, function, NULL, NULL, NULL, napi_enumerable, NULL}

NAPI_MODULE_INIT() {
  const napi_property_descriptor methods[] = {
      METHOD("open", gopi_open),
      METHOD("adopt", gopi_adopt),
      METHOD("close", gopi_close),
      METHOD("ioctl", gopi_ioctl),
      METHOD("bindIoctl", gopi_bind_ioctl),
      METHOD("watch", gopi_watch),
      METHOD("unwatch", gopi_unwatch),
      METHOD("map", gopi_map),
      METHOD("addressOf", gopi_address_of),
      METHOD("startThread", gopi_start_thread),
      METHOD("submitIoctl", gopi_submit_ioctl),
      METHOD("awaitIoctl", gopi_await_ioctl),
      METHOD("stopThread", gopi_stop_thread),
      METHOD("sendDatagram", gopi_send_datagram),
      METHOD("runPixels", gopi_run_pixels),
      METHOD("releasePixels", gopi_release_pixels),
      METHOD("vectorUnit", gopi_vector_unit),
  };

  if (!track_descriptors(env)) return NULL;
  if (napi_define_properties(env, exports, sizeof methods / sizeof *methods, methods) != napi_ok) return NULL;
  return exports;
}
