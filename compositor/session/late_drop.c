#include "compositor/session/late_drop.h"

#include "compositor/session/drag.h"
#include "compositor/session/hook.h"
#include "protocol/transfer/uris.h"
#include "xwayland/cargo.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
	STEP_MS = 20,
	/* The program has five seconds to say that it would still take the files. */
	MAX_STEPS = 5000 / STEP_MS,
	MAX_DROPS = 16,
	READ_SIZE = 16384,
};

struct late_drop {
	struct wl_list link;
	struct seat *seat;
	struct mws_msg_drag_event place;
	struct wl_array uris;
	int fd;
	struct wl_event_source *reader, *timer;

	/* Once it is being acted out: */
	struct wlr_seat_client client;
	struct wlr_data_source *source;
	struct wl_listener source_destroy;
	int steps;
	bool dropped;
};

static void destroy(struct late_drop *drop)
{
	if (drop->source) {
		unhook(&drop->source_destroy);
		if (!drop->dropped)
			drag_let_go(drop->seat);
		wlr_data_source_destroy(drop->source);
	}
	source_clear(&drop->reader);
	source_clear(&drop->timer);
	close(drop->fd);
	wl_array_release(&drop->uris);
	wl_list_remove(&drop->link);
	free(drop);
}

/* If the user's own pointer came in between, the next step tries again. */
static void handle_source_destroy(struct wl_listener *listener, void *data)
{
	struct late_drop *drop = wl_container_of(listener, drop, source_destroy);
	unhook(listener);
	drop->source = NULL;
	if (drop->dropped)
		destroy(drop);
	else
		drag_let_go(drop->seat);
}

static void begin(struct late_drop *drop)
{
	struct x11_cargo *cargo = x11_cargo_create();
	if (!cargo)
		return;
	x11_cargo_add(cargo, MWS_URI_LIST_TYPE, drop->uris.data, drop->uris.size);
	drop->source = &cargo->source;
	hook(&drop->source->events.destroy, &drop->source_destroy, handle_source_destroy);
	drag_start_foreign(drop->seat, &drop->client, drop->source);
}

static int handle_timer(void *data)
{
	struct late_drop *drop = data;
	struct wlr_seat *wlr_seat = drop->seat->wlr_seat;
	struct window *window = NULL;
	struct mws_fault fault;
	windows_resolve(drop->seat->windows, drop->place.window_id, &window, &fault);
	if (!window || drop->steps == MAX_STEPS) {
		mws_log(MWS_LOG_ERROR, "no program took the files that were dropped: %.*s",
			(int)drop->uris.size, (char *)drop->uris.data);
		destroy(drop);
		return 0;
	}
	wl_event_source_timer_update(drop->timer, STEP_MS);
	if (!drop->source && (wlr_seat->drag || wlr_seat->pointer_state.button_count))
		return 0;
	drop->steps++;
	if (!drop->source)
		begin(drop);
	if (!drop->source)
		return 0;
	drop->place.time_ms += STEP_MS;
	drag_hover(drop->seat, window, &drop->place);
	if (drop->source->accepted && drop->source->current_dnd_action) {
		source_clear(&drop->timer);
		drop->dropped = true;
		drag_drop(drop->seat, drop->place.time_ms);
	}
	return 0;
}

static int handle_readable(int fd, uint32_t mask, void *data)
{
	struct late_drop *drop = data;
	char *space = wl_array_add(&drop->uris, READ_SIZE);
	ssize_t size = space ? read(fd, space, READ_SIZE) : -1;
	drop->uris.size -= space ? READ_SIZE - MWS_MAX(size, 0) : 0;
	struct mws_bytes rest = { drop->uris.data, drop->uris.size }, first;
	bool has_files = mws_uris_next(&rest, &first);
	if (!has_files)
		drop->uris.size = 0; /* blank lines, which show that the transfer is alive */
	if (drop->uris.size > X11_CARGO_MAX_SIZE) {
		mws_log(MWS_LOG_ERROR, "too many files were dropped at once; drag their folder");
		destroy(drop);
	} else if (size == 0 && has_files) {
		source_clear(&drop->reader);
		handle_timer(drop);
	} else if (size == 0 || (size < 0 && errno != EAGAIN)) {
		destroy(drop);
	}
	return 0;
}

int late_drop_create(struct wl_list *drops, struct seat *seat,
		     const struct mws_msg_drag_event *place)
{
	struct late_drop *drop = wl_container_of(drops->prev, drop, link);
	if (wl_list_length(drops) == MAX_DROPS)
		destroy(drop);
	int ends[2];
	drop = malloc(sizeof(*drop));
	if (!drop || pipe2(ends, O_CLOEXEC | O_NONBLOCK) < 0) {
		free(drop);
		return -1;
	}
	struct wl_event_loop *loop = seat->windows->loop;
	*drop = (struct late_drop){
		.seat = seat,
		.place = *place,
		.fd = ends[0],
		.reader = wl_event_loop_add_fd(loop, ends[0], WL_EVENT_READABLE, handle_readable,
					       drop),
		.timer = wl_event_loop_add_timer(loop, handle_timer, drop),
	};
	wl_list_insert(drops, &drop->link);
	if (drop->reader && drop->timer)
		return ends[1];
	close(ends[1]);
	destroy(drop);
	return -1;
}

void late_drops_destroy(struct wl_list *drops)
{
	struct late_drop *drop, *next;
	wl_list_for_each_safe(drop, next, drops, link)
		destroy(drop);
}
