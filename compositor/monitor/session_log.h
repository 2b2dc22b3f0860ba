/*
 * A user's processes must not hold root's log, where they could forge lines or fill the disk. They
 * get a pipe, whose lines are passed on under the user's name, at a bounded rate.
 */
#pragma once

#include <wayland-server-core.h>

struct session_log;

/* user is borrowed, and loop must outlive the log. Null on failure. */
struct session_log *session_log_create(struct wl_event_loop *loop, const char *user);
/* Passes on what is still in the pipe. */
void session_log_destroy(struct session_log *log);

/* The end to write to. */
int session_log_get_fd(const struct session_log *log);
