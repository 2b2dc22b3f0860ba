/*
 * The terminal's desktop, as far as D-Bus reaches it: tells the session how it looks, and shows the
 * session's notifications, tray icons, links and transfers of files there. It never waits for the
 * desktop.
 */
#pragma once

#include "client/mwsc/desk/files.h"
#include "client/mwsc/desk/links.h"
#include "client/mwsc/desk/outlet.h"

#define DESK_FD_COUNT (2 + MWS_MAX_TRAY_ICONS)

struct desk;

/* It opens the outlet's bus itself, and does without if there is none. Null for want of memory. */
struct desk *desk_create(struct outlet outlet, enum links_policy links);
/* Waits a moment for the desktop to take what it has not yet been given. */
void desk_destroy(struct desk *desk);
/* From now on it moves files too, as in files_open. Null if desk is, or for want of memory. */
struct mws_courier *desk_open_files(struct desk *desk, bool confirms, const char *download_folder);

/* Call for each attachment. capabilities are those of both ends. */
void desk_attach(struct desk *desk, uint32_t capabilities, bool same_session);
/* MWS_NOTIFY, MWS_NOTIFY_CLOSE, MWS_OPEN_LINK, and the server's MWS_TRAY and MWS_FILES messages. */
bool desk_handle(struct desk *desk, const struct mws_msg *msg, struct mws_fault *fault);

/* Around each wait: prepare fills in what to poll and returns a deadline. */
int64_t desk_prepare(struct desk *desk, struct pollfd fds[DESK_FD_COUNT]);
void desk_dispatch(struct desk *desk, const struct pollfd fds[DESK_FD_COUNT]);
