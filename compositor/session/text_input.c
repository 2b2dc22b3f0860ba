#include "compositor/session/text_input.h"

#include "compositor/session/hook.h"
#include "compositor/session/spot.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_text_input_v3.h>

enum {
	/* The values that text-input-v3 defines. */
	HINT_MASK = 0x3ff,
	LAST_PURPOSE = 13,
};

struct field {
	struct wl_list link;
	struct text_input *text_input;
	struct wlr_text_input_v3 *wlr;
	uint32_t id; /* new each time that it is enabled; 0 while it is not */
	struct wl_listener enable, commit, disable, destroy;
};

static struct window *get_window(const struct text_input *text_input)
{
	struct window *window;
	struct mws_fault unknown;
	windows_resolve(text_input->windows, text_input->window_id, &window, &unknown);
	return window;
}

/* A program may have several objects, as when it mixes toolkits. The newest enabled counts. */
static struct field *get_active(const struct text_input *text_input)
{
	struct field *field, *active = NULL;
	wl_list_for_each(field, &text_input->fields, link)
		if (field->wlr->focused_surface && field->id > (active ? active->id : 0))
			active = field;
	return active;
}

static void describe_surrounding(struct mws_msg_text_field *out,
				 const struct wlr_text_input_v3_state *state)
{
	const char *text = state->surrounding.text;
	size_t size = text ? strlen(text) : 0, cursor = state->surrounding.cursor;
	if (!text || !mws_utf8_is_valid(text, size) || !mws_utf8_is_boundary(text, size, cursor) ||
	    !mws_utf8_is_boundary(text, size, state->surrounding.anchor))
		return;
	size_t start = cursor - MWS_MIN(cursor, TEXT_INPUT_CONTEXT_SIZE);
	size_t end = MWS_MIN(size, cursor + TEXT_INPUT_CONTEXT_SIZE);
	while (!mws_utf8_is_boundary(text, size, start))
		start++;
	while (!mws_utf8_is_boundary(text, size, end))
		end--;
	out->features |= MWS_TEXT_SURROUNDING;
	out->surrounding = (struct mws_bytes){ (const uint8_t *)text + start, end - start };
	out->cursor = cursor - start;
	out->anchor = MWS_CLAMP(state->surrounding.anchor, start, end) - start;
}

static struct mws_msg_text_field describe(const struct field *field, const struct window *window)
{
	const struct wlr_text_input_v3_state *state = &field->wlr->current;
	struct wlr_box caret = spot_box_to_window(window, window->surface, state->cursor_rectangle);
	uint32_t purpose = state->content_type.purpose;
	struct mws_msg_text_field out = {
		.window_id = window->id,
		.field_id = field->id,
		.change_cause = state->text_change_cause != 0,
		.hint = state->content_type.hint & HINT_MASK,
		.purpose = purpose <= LAST_PURPOSE ? purpose : 0,
		.caret_x = caret.x,
		.caret_y = caret.y,
		.caret_width = caret.width,
		.caret_height = caret.height,
	};
	if (state->features & WLR_TEXT_INPUT_V3_FEATURE_CONTENT_TYPE)
		out.features |= MWS_TEXT_CONTENT_TYPE;
	if (state->features & WLR_TEXT_INPUT_V3_FEATURE_CURSOR_RECTANGLE)
		out.features |= MWS_TEXT_CARET;
	describe_surrounding(&out, state);
	return out;
}

static bool is_same(const struct mws_msg_text_field *a, const struct mws_msg_text_field *b)
{
	return a->field_id == b->field_id && a->features == b->features && a->hint == b->hint &&
		a->purpose == b->purpose && a->caret_x == b->caret_x && a->caret_y == b->caret_y &&
		a->caret_width == b->caret_width && a->caret_height == b->caret_height &&
		a->cursor == b->cursor && a->anchor == b->anchor &&
		mws_bytes_equal(a->surrounding, b->surrounding);
}

/* Only a change is told: programs answer each edit with their state, and desktops each state. */
static void tell(struct bulletin *bulletin)
{
	struct text_input *text_input = wl_container_of(bulletin, text_input, bulletin);
	const struct field *field = get_active(text_input);
	const struct window *window = get_window(text_input);
	struct mws_msg msg = { .type = MWS_TEXT_FIELD };
	if (field && window)
		msg.text_field = describe(field, window);
	if (is_same(&msg.text_field, &text_input->told))
		return;
	struct mws_bytes text = msg.text_field.surrounding;
	explicit_bzero(text_input->told_text, sizeof(text_input->told_text));
	if (text.size)
		memcpy(text_input->told_text, text.data, text.size);
	text_input->told = msg.text_field;
	text_input->told.surrounding.data = (const uint8_t *)text_input->told_text;
	wl_signal_emit_mutable(text_input->news, &msg);
}

static void note_commit(struct field *field)
{
	if (!field->wlr->current_enabled || !field->wlr->focused_surface)
		field->id = 0;
	else if (!field->id)
		field->id = ++field->text_input->last_field_id;
	bulletin_post(&field->text_input->bulletin);
}

static void handle_enable(struct wl_listener *listener, void *data)
{
	struct field *field = wl_container_of(listener, field, enable);
	note_commit(field);
}

static void handle_commit(struct wl_listener *listener, void *data)
{
	struct field *field = wl_container_of(listener, field, commit);
	note_commit(field);
}

static void handle_disable(struct wl_listener *listener, void *data)
{
	struct field *field = wl_container_of(listener, field, disable);
	note_commit(field);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct field *field = wl_container_of(listener, field, destroy);
	unhook(&field->enable);
	unhook(&field->commit);
	unhook(&field->disable);
	unhook(&field->destroy);
	wl_list_remove(&field->link);
	bulletin_post(&field->text_input->bulletin);
	free(field);
}

static void focus_field(struct field *field, const struct window *window)
{
	field->id = 0;
	if (field->wlr->focused_surface)
		wlr_text_input_v3_send_leave(field->wlr);
	if (window &&
	    wl_resource_get_client(window->surface->resource) ==
		    wl_resource_get_client(field->wlr->resource))
		wlr_text_input_v3_send_enter(field->wlr, window->surface);
}

static void handle_new_field(struct wl_listener *listener, void *data)
{
	struct text_input *text_input = wl_container_of(listener, text_input, new_field);
	struct wlr_text_input_v3 *wlr = data;
	if (wlr->seat != text_input->wlr_seat)
		return;
	struct field *field = calloc(1, sizeof(*field));
	if (!field) {
		wl_resource_post_no_memory(wlr->resource);
		return;
	}
	*field = (struct field){ .text_input = text_input, .wlr = wlr };
	wl_list_insert(&text_input->fields, &field->link);
	hook(&wlr->events.enable, &field->enable, handle_enable);
	hook(&wlr->events.commit, &field->commit, handle_commit);
	hook(&wlr->events.disable, &field->disable, handle_disable);
	hook(&wlr->events.destroy, &field->destroy, handle_destroy);
	focus_field(field, get_window(text_input));
}

void text_input_focus(struct text_input *text_input, const struct window *window)
{
	text_input->window_id = window ? window->id : 0;
	struct field *field;
	wl_list_for_each(field, &text_input->fields, link)
		focus_field(field, window);
	bulletin_post(&text_input->bulletin);
}

void text_input_edit(struct text_input *text_input, const struct mws_msg_text_edit *edit)
{
	const struct field *field = get_active(text_input);
	if (!field || edit->window_id != text_input->window_id)
		return;
	char text[MWS_MAX_TEXT_SIZE + 1];
	/* If the program has moved on meanwhile, finished text follows it, as keys would. */
	if (edit->commit.size) {
		snprintf(text, sizeof(text), "%.*s", MWS_TEXT_ARGS(edit->commit));
		wlr_text_input_v3_send_commit_string(field->wlr, text);
	}
	if (edit->field_id == field->id && (edit->delete_before || edit->delete_after))
		wlr_text_input_v3_send_delete_surrounding_text(field->wlr, edit->delete_before,
							       edit->delete_after);
	if (edit->field_id == field->id && edit->preedit.size) {
		snprintf(text, sizeof(text), "%.*s", MWS_TEXT_ARGS(edit->preedit));
		bool shows_cursor =
			mws_utf8_is_boundary(text, edit->preedit.size, edit->preedit_begin) &&
			mws_utf8_is_boundary(text, edit->preedit.size, edit->preedit_end);
		wlr_text_input_v3_send_preedit_string(field->wlr, text,
						      shows_cursor ? edit->preedit_begin : -1,
						      shows_cursor ? edit->preedit_end : -1);
	}
	wlr_text_input_v3_send_done(field->wlr);
	explicit_bzero(text, sizeof(text));
}

bool text_input_init(struct text_input *text_input, struct wlr_seat *wlr_seat,
		     struct windows *windows, struct wl_signal *news)
{
	*text_input = (struct text_input){ .wlr_seat = wlr_seat, .news = news, .windows = windows };
	wl_list_init(&text_input->fields);
	struct wlr_text_input_manager_v3 *manager =
		wlr_text_input_manager_v3_create(wlr_seat->display);
	if (!manager)
		return false;
	hook(&manager->events.text_input, &text_input->new_field, handle_new_field);
	return bulletin_init(&text_input->bulletin, wlr_seat->display, tell);
}

void text_input_finish(struct text_input *text_input)
{
	unhook(&text_input->new_field);
	bulletin_finish(&text_input->bulletin);
}
