/* A stream to mwsd, up to its greeting: the local socket, or a command's input and output. */
#pragma once

#include "client/lib/target.h"
#include "protocol/trust/greeting.h"

struct mws_tunnel;

/* target is borrowed, and its route is not direct. */
struct mws_tunnel *mws_tunnel_create(const struct mws_target *target, struct mws_error *error);
/* A command has a moment to pass on what was written, and is then stopped. */
void mws_tunnel_destroy(struct mws_tunnel *tunnel);

/* Until there is a greeting, call read when the descriptor is readable or the deadline has come. */
int mws_tunnel_get_fd(const struct mws_tunnel *tunnel);
int64_t mws_tunnel_get_deadline_us(const struct mws_tunnel *tunnel);
/* False if there will be no greeting. */
bool mws_tunnel_read(struct mws_tunnel *tunnel, struct mws_error *error);
/* Null until then, and for a null tunnel. */
const struct mws_greeting *mws_tunnel_get_greeting(const struct mws_tunnel *tunnel);

/* The socket becomes the caller's. -1 if it has been taken. */
int mws_tunnel_take_fd(struct mws_tunnel *tunnel);
