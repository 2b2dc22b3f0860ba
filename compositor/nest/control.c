#include "compositor/nest/control.h"

#include "data-control-client.h"
#include "protocol/util/macros.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each offer has its types as its user data, or null for want of memory. */
static void handle_type(void *data, struct zwlr_data_control_offer_v1 *offer, const char *type)
{
	if (data)
		mws_types_add(data, type);
}

static void handle_offer(void *data, struct zwlr_data_control_device_v1 *device,
			 struct zwlr_data_control_offer_v1 *offer)
{
	static const struct zwlr_data_control_offer_v1_listener listener = { handle_type };
	zwlr_data_control_offer_v1_add_listener(offer, &listener,
						calloc(1, sizeof(struct mws_types)));
}

static void drop_offer(struct control *control, enum MwsSelection selection)
{
	if (!control->offers[selection])
		return;
	free(zwlr_data_control_offer_v1_get_user_data(control->offers[selection]));
	zwlr_data_control_offer_v1_destroy(control->offers[selection]);
	control->offers[selection] = NULL;
}

static void take_offer(struct control *control, enum MwsSelection selection,
		       struct zwlr_data_control_offer_v1 *offer)
{
	drop_offer(control, selection);
	control->offers[selection] = offer;
	const struct mws_types *types =
		offer ? zwlr_data_control_offer_v1_get_user_data(offer) : NULL;
	bool is_ours = types && mws_types_contain(mws_types_get(types), control->mark);
	board_note_offer(&control->board, selection, is_ours ? NULL : types);
}

static void handle_selection(void *data, struct zwlr_data_control_device_v1 *device,
			     struct zwlr_data_control_offer_v1 *offer)
{
	take_offer(data, MWS_SELECTION_CLIPBOARD, offer);
}

static void handle_primary(void *data, struct zwlr_data_control_device_v1 *device,
			   struct zwlr_data_control_offer_v1 *offer)
{
	take_offer(data, MWS_SELECTION_PRIMARY, offer);
}

static void handle_finished(void *data, struct zwlr_data_control_device_v1 *device)
{
}

static const struct zwlr_data_control_device_v1_listener device_listener = {
	.data_offer = handle_offer,
	.selection = handle_selection,
	.finished = handle_finished,
	.primary_selection = handle_primary,
};

static enum MwsSelection find_source(const struct control *control,
				     const struct zwlr_data_control_source_v1 *source)
{
	return source == control->sources[MWS_SELECTION_PRIMARY] ? MWS_SELECTION_PRIMARY
								 : MWS_SELECTION_CLIPBOARD;
}

static void drop_source(struct control *control, enum MwsSelection selection)
{
	if (control->sources[selection])
		zwlr_data_control_source_v1_destroy(control->sources[selection]);
	control->sources[selection] = NULL;
}

static void handle_send(void *data, struct zwlr_data_control_source_v1 *source, const char *type,
			int32_t fd)
{
	struct control *control = data;
	if (strcmp(type, control->mark) != 0)
		board_paste(&control->board, find_source(control, source), type, fd);
	close(fd);
}

static void handle_cancelled(void *data, struct zwlr_data_control_source_v1 *source)
{
	drop_source(data, find_source(data, source));
}

static void offer_type(void *data, const char *type)
{
	zwlr_data_control_source_v1_offer(data, type);
}

static void own(struct board *board, enum MwsSelection selection, const struct mws_types *types)
{
	static const struct zwlr_data_control_source_v1_listener listener = { handle_send,
									      handle_cancelled };
	struct control *control = wl_container_of(board, control, board);
	struct zwlr_data_control_source_v1 *source = NULL;
	if (types) {
		source = zwlr_data_control_manager_v1_create_data_source(control->manager);
		zwlr_data_control_source_v1_add_listener(source, &listener, control);
		offer_type(source, control->mark);
		mws_types_each(mws_types_get(types), offer_type, source);
		if (selection == MWS_SELECTION_PRIMARY)
			zwlr_data_control_device_v1_set_primary_selection(control->device, source);
		else
			zwlr_data_control_device_v1_set_selection(control->device, source);
	}
	/* Only now, or a clipboard manager would rush to fill the gap. */
	drop_source(control, selection);
	control->sources[selection] = source;
}

static void fetch(struct board *board, enum MwsSelection selection, const char *type, int fd)
{
	const struct control *control = wl_container_of(board, control, board);
	zwlr_data_control_offer_v1_receive(control->offers[selection], type, fd);
}

void control_add_global(struct control *control, struct wl_registry *registry, uint32_t name,
			const char *interface, uint32_t version)
{
	static const struct board_impl impl = { own, fetch };
	static struct wl_interface newer;
	newer = zwlr_data_control_manager_v1_interface;
	newer.name = "ext_data_control_manager_v1";
	if (!control->seat && strcmp(interface, wl_seat_interface.name) == 0)
		control->seat = wl_registry_bind(registry, name, &wl_seat_interface, 1);
	else if (!control->manager && strcmp(interface, newer.name) == 0)
		control->manager = wl_registry_bind(registry, name, &newer, 1);
	else if (!control->manager && version >= 2 &&
		 strcmp(interface, zwlr_data_control_manager_v1_interface.name) == 0)
		control->manager = wl_registry_bind(registry, name,
						    &zwlr_data_control_manager_v1_interface, 2);
	if (control->device || !control->seat || !control->manager)
		return;
	snprintf(control->mark, sizeof(control->mark), "application/x-mws-nest-%08" PRIx32,
		 arc4random());
	control->device =
		zwlr_data_control_manager_v1_get_data_device(control->manager, control->seat);
	zwlr_data_control_device_v1_add_listener(control->device, &device_listener, control);
	board_connect(&control->board, &impl);
}

void control_finish(struct control *control)
{
	board_disconnect(&control->board);
	for (int selection = 0; selection < MWS_SELECTION_COUNT; selection++) {
		drop_offer(control, selection);
		drop_source(control, selection);
	}
	void *proxies[] = { control->device, control->manager, control->seat };
	for (size_t i = 0; i < MWS_LENGTH(proxies); i++)
		if (proxies[i])
			wl_proxy_destroy(proxies[i]);
	*control = (struct control){ .board.twin = control->board.twin };
}
