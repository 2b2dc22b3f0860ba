/* Asking DNS, through mws-dane, whether a device is one of ours. */
#pragma once

#include "compositor/daemon/settings.h"
#include <openssl/types.h>
#include <wayland-server-core.h>

struct inquiry;

/* Called once, within seconds, and may destroy the inquiry. refusal is null for one of ours. */
typedef void inquiry_handler(void *data, const char *refusal);

/* Null on failure. */
struct inquiry *inquiry_create(struct wl_event_loop *loop, const struct settings *settings,
			       const X509 *certificate, inquiry_handler *handler, void *data,
			       struct mws_error *error);
void inquiry_destroy(struct inquiry *inquiry);
