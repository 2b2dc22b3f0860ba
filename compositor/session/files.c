#include "compositor/session/files.h"

#include "compositor/session/hook.h"
#include "compositor/session/late_drop.h"
#include "compositor/session/seat.h"

enum {
	MAX_BACKLOG = 64 * 1024,
	PAUSE_MS = 1,
};

static void handle_send(void *data, const struct mws_msg *msg)
{
	struct files *files = data;
	if (files->terminal)
		peer_send(files->terminal, msg);
}

bool files_are_leaving(const struct files *files)
{
	return files->leaving.size;
}

static void note_leaving(struct files *files, uint64_t parcel_id, bool is_leaving)
{
	uint64_t *ids = files->leaving.data, *id;
	size_t kept = 0;
	wl_array_for_each(id, &files->leaving)
		if (*id != parcel_id)
			ids[kept++] = *id;
	files->leaving.size = kept * sizeof(*id);
	if (!is_leaving)
		wl_signal_emit_mutable(&files->events.rest, NULL);
	else if ((id = wl_array_add(&files->leaving, sizeof(*id))))
		*id = parcel_id;
}

static void handle_news(void *data, const struct mws_msg_courier_news *news)
{
	struct files *files = data;
	if (!news) {
		files->leaving.size = 0;
		wl_signal_emit_mutable(&files->events.rest, NULL);
	} else if (!news->incoming) {
		note_leaving(files, news->parcel_id, news->stage == MWS_PARCEL_MOVING);
	} else if (news->missed && news->stage == MWS_PARCEL_OVER &&
		   news->outcome == MWS_FILES_DONE) {
		wl_signal_emit_mutable(&files->events.late, (void *)&news->offer_id);
	}
}

static const struct mws_courier_listener courier_listener = { handle_send, handle_news };

/* The link puts pictures first, but in the socket that leads to it they would wait behind files. */
static int handle_courier_ready(int fd, uint32_t mask, void *data)
{
	struct files *files = data;
	if (files->terminal && files_are_leaving(files) &&
	    mws_channel_backlog(peer_get_channel(files->terminal)) > MAX_BACKLOG) {
		wl_event_source_fd_update(files->source, 0);
		wl_event_source_timer_update(files->pause, PAUSE_MS);
	} else {
		mws_courier_dispatch(files->courier);
	}
	return 0;
}

static int handle_pause_end(void *data)
{
	struct files *files = data;
	wl_event_source_fd_update(files->source, WL_EVENT_READABLE);
	return 0;
}

static void attach(struct feature *feature, struct peer *terminal,
		   const struct mws_msg_attach *terms)
{
	struct files *files = wl_container_of(feature, files, feature);
	files->terminal = terminal;
	if (terminal)
		mws_courier_attach(files->courier, terms->capabilities);
	else
		mws_courier_detach(files->courier);
}

static bool handle(struct feature *feature, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct files *files = wl_container_of(feature, files, feature);
	return mws_courier_handle(files->courier, msg, fault);
}

bool files_init(struct files *files, struct seat *seat, struct wl_event_loop *loop)
{
	*files = (struct files){
		.feature = { .attach = attach, .takes = mws_is_files_message, .handle = handle },
		.courier = mws_courier_create(false, NULL, &courier_listener, files),
	};
	wl_list_init(&files->late_drops);
	wl_signal_init(&files->events.late);
	wl_signal_init(&files->events.rest);
	seat->selection.files = files;
	if (files->courier)
		files->source =
			wl_event_loop_add_fd(loop, mws_courier_get_fd(files->courier),
					     WL_EVENT_READABLE, handle_courier_ready, files);
	files->pause = wl_event_loop_add_timer(loop, handle_pause_end, files);
	return files->source && files->pause;
}

void files_finish(struct files *files)
{
	late_drops_destroy(&files->late_drops);
	source_clear(&files->source);
	source_clear(&files->pause);
	mws_courier_destroy(files->courier);
	wl_array_release(&files->leaving);
}
