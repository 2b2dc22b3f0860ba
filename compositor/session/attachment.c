#include "compositor/session/attachment.h"

#include "compositor/session/clipboard.h"
#include "compositor/session/hook.h"
#include "compositor/session/sound.h"
#include "compositor/session/view.h"
#include <stdlib.h>
#include <unistd.h>

/* The encoder and the commands' credits keep far below this, unless the link has hung. */
#define MAX_BACKLOG (64 << 20)
#define GOODBYE_TIME_US (5 * MWS_SECOND)

static bool handle_window_message(struct attachment *attachment, const struct mws_msg *msg,
				  struct mws_fault *fault)
{
	bool is_state = msg->type == MWS_WINDOW_STATE;
	struct window *window;
	if (!windows_resolve(attachment->target->windows,
			     is_state ? msg->window_state.window_id : msg->window_close.window_id,
			     &window, fault))
		return false;
	if (!window || window->kind == MWS_WINDOW_CURSOR)
		return true;
	if (is_state) {
		window_set_state(window, &msg->window_state);
	} else if (msg->window_close.kill) {
		window_kill(window);
	} else if (window->is_desktop) {
		/* Closing it would end every program inside, and ask none to save. */
		attachment->target->request(
			attachment->target->data, attachment,
			&(struct mws_msg){ .type = MWS_SESSION_DETACH,
					   .session_detach.reason = MWS_DETACH_ASKED });
	} else {
		window->impl->close(window);
	}
	return true;
}

/* Gamepads are devices of the machine, which the monitor makes. */
static bool handle_gamepad(struct attachment *attachment, const struct mws_msg *msg,
			   struct mws_fault *fault)
{
	const struct attachment_target *target = attachment->target;
	if (msg->gamepad.seat_id != attachment->terms.seat_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such seat in this session");
	attachment->gamepads |= 1 << msg->gamepad.pad;
	target->request(target->data, attachment, msg);
	return true;
}

static void unplug_gamepads(struct attachment *attachment)
{
	const struct attachment_target *target = attachment->target;
	for (uint8_t pad = 0; pad < MWS_MAX_GAMEPADS; pad++)
		if (attachment->gamepads & 1 << pad)
			target->request(
				target->data, attachment,
				&(struct mws_msg){ .type = MWS_GAMEPAD, .gamepad.pad = pad });
}

void attachment_pass_gamepad_news(struct attachment *attachment, struct mws_msg msg)
{
	if (msg.type == MWS_RUMBLE)
		msg.rumble.seat_id = attachment->terms.seat_id;
	if (attachment->gamepads)
		peer_send(attachment->terminal, &msg);
}

static bool suits_greeter(uint16_t type)
{
	static const uint16_t types[] = { MWS_WINDOW_STATE, MWS_WINDOW_CLOSE, MWS_OUTPUT,
					  MWS_DRAW_ACK,     MWS_BUDGET,       MWS_ERROR };
	for (size_t i = 0; i < MWS_LENGTH(types); i++)
		if (types[i] == type)
			return true;
	return false;
}

static void tell_features(const struct attachment_target *target, struct peer *terminal,
			  const struct mws_msg_attach *terms)
{
	for (size_t i = 0; i < MAX_FEATURES && !target->is_greeter; i++)
		if (target->features[i])
			target->features[i]->attach(target->features[i], terminal, terms);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct attachment *attachment = data;
	const struct attachment_target *target = attachment->target;
	if (seats_take(msg->type))
		return seats_handle(target->seats, attachment->terminal, msg, fault);
	if (target->is_greeter && !suits_greeter(msg->type))
		return mws_refuse(fault, MWS_ERROR_SESSION, "%s is not valid at the greeter",
				  mws_msg_name(msg->type));
	for (size_t i = 0; i < MAX_FEATURES && !target->is_greeter; i++)
		if (target->features[i] && target->features[i]->takes(msg))
			return target->features[i]->handle(target->features[i], msg, fault);
	if (msg->stream == MWS_STREAM_AUDIO && msg->type != MWS_ERROR) {
		sound_set_picture_delay(target->sound,
					encoder_get_video_delay_us(attachment->encoder));
		return sound_handle(target->sound, msg, fault);
	}
	switch (msg->type) {
	case MWS_BUDGET:
		sound_set_link(target->sound, &msg->budget);
		return encoder_handle(attachment->encoder, msg, fault);
	case MWS_SELECTION:
	case MWS_TRANSFER_REQUEST:
	case MWS_TRANSFER_DATA:
	case MWS_TRANSFER_CREDIT:
	case MWS_DRAG_OFFER:
	case MWS_DRAG_EVENT:
	case MWS_DRAG_STATUS:
		return clipboard_handle(attachment->clipboard, msg, fault);
	case MWS_WINDOW_STATE:
	case MWS_WINDOW_CLOSE:
		return handle_window_message(attachment, msg, fault);
	case MWS_CREATE_WINDOW:
	case MWS_DESTROY_WINDOW:
	case MWS_MAP_WINDOW:
	case MWS_UNMAP_WINDOW:
	case MWS_DESCRIBE_WINDOW:
	case MWS_VK_SUBMIT:
	case MWS_VK_SYNC:
	case MWS_VK_DESTROY:
		if (!(attachment->terms.capabilities & MWS_CAP_WINDOWS))
			return mws_msg_unsupported(msg, fault);
		return native_owner_handle(&attachment->owner, msg, fault);
	case MWS_OUTPUT:
		return outputs_set(target->windows->outputs, &msg->output, fault);
	case MWS_EXEC_REQUEST:
	case MWS_EXEC_DATA:
	case MWS_EXEC_CREDIT:
	case MWS_EXEC_ATTACH:
	case MWS_EXEC_DONE:
	case MWS_APPS_REQUEST:
	case MWS_APP_START:
		return commands_handle(target->commands, msg, fault);
	case MWS_DESK_STATE:
	case MWS_NOTIFY_EVENT:
	case MWS_TRAY_EVENT:
		return desk_handle(target->desk, msg, fault);
	case MWS_GAMEPAD:
		return handle_gamepad(attachment, msg, fault);
	case MWS_SESSION_END:
	case MWS_SESSION_DETACH:
	case MWS_SESSION_KEEP:
		/* Each starts with its session. */
		if (msg->session_end.session_id != attachment->terms.session_id)
			return mws_refuse(fault, MWS_ERROR_SESSION, "that is not this session");
		target->request(target->data, attachment, msg);
		return true;
	case MWS_ERROR:
		mws_log(MWS_LOG_DEBUG, "the terminal refused %s: %.*s",
			mws_msg_name(msg->error.offending_type),
			MWS_TEXT_ARGS(msg->error.description));
		return true;
	default:
		return encoder_handle(attachment->encoder, msg, fault);
	}
}

static void handle_closed(void *data)
{
	struct attachment *attachment = data;
	attachment->target->gone(attachment->target->data, attachment);
}

static const struct peer_listener terminal_listener = {
	.message = handle_message,
	.closed = handle_closed,
};

static void handle_encoder_send(void *data, const struct mws_msg *msg)
{
	struct attachment *attachment = data;
	peer_send(attachment->terminal, msg);
}

static uint64_t handle_encoder_sent_bytes(void *data)
{
	struct attachment *attachment = data;
	return mws_channel_sent_bytes(peer_get_channel(attachment->terminal));
}

static void handle_encoder_room(void *data, void *window_data)
{
	view_handle_room(window_data);
}

static const struct encoder_listener encoder_listener = {
	.send = handle_encoder_send,
	.sent_bytes = handle_encoder_sent_bytes,
	.room = handle_encoder_room,
};

static bool shows_windows(const struct attachment *attachment)
{
	return attachment->terms.capabilities & MWS_CAP_WINDOWS;
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct attachment *attachment = wl_container_of(listener, attachment, window_add);
	if (shows_windows(attachment) &&
	    !view_create(&attachment->views, data, attachment->terminal, attachment->encoder,
			 attachment->target->signs))
		mws_log(MWS_LOG_ERROR, "cannot show a window: out of memory");
}

/* A dialog may be older than its parent. */
static void show_after_parents(struct attachment *attachment, struct window *window, int depth_left)
{
	struct window *parent = depth_left ? window_get_dialog_parent(window) : NULL;
	if (parent)
		show_after_parents(attachment, parent, depth_left - 1);
	if (!views_include(&attachment->views, window))
		handle_window_add(&attachment->window_add, window);
}

struct attachment *attachment_create(const struct attachment_target *target,
				     const struct mws_msg_attach *terms, int fd)
{
	struct attachment *attachment = calloc(1, sizeof(*attachment));
	if (!attachment) {
		close(fd);
		return NULL;
	}
	struct wl_event_loop *loop = target->windows->loop;
	attachment->target = target;
	attachment->terms = *terms;
	attachment->terminal = peer_create(loop, fd, MAX_BACKLOG, &terminal_listener, attachment);
	if (attachment->terminal)
		attachment->clipboard =
			clipboard_create(target->seats->list, attachment->terminal, terms);
	if (attachment->clipboard)
		attachment->encoder = encoder_create(loop, terms->encoding, terms->capabilities,
						     &encoder_listener, attachment);
	if (!attachment->encoder) {
		clipboard_destroy(attachment->clipboard);
		peer_destroy(attachment->terminal);
		free(attachment);
		return NULL;
	}
	native_owner_init(&attachment->owner, target->natives, attachment->terminal, 0);
	wl_list_init(&attachment->views);
	hook(&target->windows->events.add, &attachment->window_add, handle_window_add);
	seat_hold(target->seats->list, attachment->terminal, terms->seat_id, terms->capabilities);
	struct window *window;
	wl_list_for_each(window, &target->windows->list, link)
		show_after_parents(attachment, window, WINDOW_MAX_DIALOG_DEPTH);
	/* This also ends the list of windows. */
	if (terms->serial > 1)
		cursor_tell(&target->seats->list->cursor);
	desk_attach(target->desk, attachment->terminal, terms->capabilities);
	sound_attach(target->sound, attachment->terminal, terms->capabilities);
	commands_attach(target->commands, attachment->terminal,
			terms->capabilities & MWS_CAP_STDIO);
	tell_features(target, attachment->terminal, terms);
	return attachment;
}

void attachment_destroy(struct attachment *attachment)
{
	if (!attachment)
		return;
	const struct attachment_target *target = attachment->target;
	tell_features(target, NULL, NULL);
	unhook(&attachment->window_add);
	desk_attach(target->desk, NULL, 0);
	commands_attach(target->commands, NULL, false);
	sound_attach(target->sound, NULL, 0);
	seats_release_all(target->seats, attachment->terminal);
	unplug_gamepads(attachment);
	windows_dismiss_popups(target->windows);
	native_owner_finish(&attachment->owner);
	views_destroy(&attachment->views);
	encoder_destroy(attachment->encoder);
	clipboard_destroy(attachment->clipboard);
	peer_destroy(attachment->terminal);
	free(attachment);
}

void attachment_dismiss(struct attachment *attachment, enum MwsDetachReason reason,
			struct mws_bytes origin)
{
	peer_send(attachment->terminal,
		  &(struct mws_msg){
			  .type = MWS_SESSION_DETACH,
			  .session_detach = { attachment->terms.session_id, reason, origin } });
}

void attachment_say_goodbye(struct attachment *attachment)
{
	views_destroy(&attachment->views);
	peer_send(attachment->terminal,
		  &(struct mws_msg){ .type = MWS_SESSION_ENDED,
				     .session_ended.session_id = attachment->terms.session_id });
	struct mws_channel *channel = peer_get_channel(attachment->terminal);
	struct pollfd writable = { .fd = mws_channel_get_fd(channel), .events = POLLOUT };
	while (mws_channel_flush(channel) && mws_channel_backlog(channel) &&
	       mws_poll_until(&writable, 1, mws_now_us() + GOODBYE_TIME_US) > 0)
		continue;
}
