#include "compositor/session/guests/signs.h"

#include "compositor/session/hook.h"
#include "protocol/util/utf8.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

#define OWNER_COLOUR 0xffffff
#define FRAME_WIDTH 3
#define LABEL_GAP 4
#define TOP_BAND 80

static bool concerns(const struct sign *sign, const struct window *window)
{
	return window->kind == MWS_WINDOW_TOPLEVEL &&
		(!sign->scope || scope_includes(sign->scope, window));
}

void signs_entitle(const struct signs *signs, const struct window *window,
		   char title[MWS_MAX_TITLE + 1])
{
	char all[MWS_MAX_GUESTS * (SIGN_CAPTION_SIZE + 3) + MWS_MAX_TITLE + 1];
	size_t size = 0;
	const struct sign *sign;
	wl_list_for_each(sign, &signs->list, link)
		if (concerns(sign, window))
			size += snprintf(all + size, sizeof(all) - size, "[%s] ", sign->caption);
	snprintf(all + size, sizeof(all) - size, "%.*s",
		 MWS_TEXT_ARGS(window->description.configure_window.title));
	mws_utf8_sanitize(title, MWS_MAX_TITLE + 1, all, strlen(all));
}

/* The place is in logical units. It is cut to the picture only when it is painted. */
static void add_mark(struct marks *marks, const struct window *window, struct mark mark,
		     struct wlr_fbox place)
{
	double scale = (double)window->shape.width / window->shape.logical_width;
	int x = lround(place.x * scale), y = lround(place.y * scale);
	mark.box = (pixman_box32_t){ x, y, x + MWS_MAX(lround(place.width * scale), 1),
				     y + MWS_MAX(lround(place.height * scale), 1) };
	marks->list[marks->count++] = mark;
}

/* The window without its shadow. A program can claim any geometry, but not push its sign off. */
static struct wlr_fbox get_body(const struct mws_msg_draw_shape *shape)
{
	return (struct wlr_fbox){
		MWS_CLAMP(shape->geometry_x, 0, shape->logical_width - shape->geometry_width),
		MWS_CLAMP(shape->geometry_y, 0, shape->logical_height - shape->geometry_height),
		shape->geometry_width,
		shape->geometry_height,
	};
}

static void add_frame(struct marks *marks, const struct window *window, uint32_t colour)
{
	struct wlr_fbox body = get_body(&window->shape);
	const struct wlr_fbox bars[] = {
		{ body.x, body.y, body.width, FRAME_WIDTH },
		{ body.x, body.y + body.height - FRAME_WIDTH, body.width, FRAME_WIDTH },
		{ body.x, body.y, FRAME_WIDTH, body.height },
		{ body.x + body.width - FRAME_WIDTH, body.y, FRAME_WIDTH, body.height },
	};
	for (size_t i = 0; i < MWS_LENGTH(bars); i++)
		add_mark(marks, window, (struct mark){ .kind = MARK_BAR, .colour = colour },
			 bars[i]);
}

/* inset is from the top, or else from the bottom. Returns the height that it takes. */
static double add_label(struct marks *marks, const struct window *window, const struct sign *sign,
			double inset, bool at_top)
{
	struct wlr_fbox body = get_body(&window->shape);
	pixman_image_t *image = sign->label.image;
	double width = fmin((double)pixman_image_get_width(image) / LABEL_SCALE, body.width);
	double height = pixman_image_get_height(image) * width / pixman_image_get_width(image);
	double y = body.y + (at_top ? inset : body.height - inset - height);
	add_mark(marks, window,
		 (struct mark){ .kind = MARK_LABEL, .label = image, .serial = sign->serial },
		 (struct wlr_fbox){ body.x + (body.width - width) / 2, y, width, height });
	return height;
}

static void add_signs(struct marks *marks, const struct window *window, const struct signs *signs)
{
	bool framed = false;
	double inset = FRAME_WIDTH + LABEL_GAP;
	/* They get out of the way of menu bars and tabs when the owner reaches for those. */
	const struct mws_msg_input_event *pointer = &signs->owner->place;
	struct wlr_fbox body = get_body(&window->shape);
	bool at_top = pointer->window_id != window->id ||
		wl_fixed_to_double(pointer->exact_y) > body.y + fmin(TOP_BAND, body.height / 2);
	const struct sign *sign;
	wl_list_for_each(sign, &signs->list, link) {
		if (!concerns(sign, window))
			continue;
		if (sign->scope && !framed) {
			add_frame(marks, window, sign->colour);
			framed = true;
		}
		if (sign->label.image)
			inset += add_label(marks, window, sign, inset, at_top) + LABEL_GAP;
	}
}

static void add_pointer(struct marks *marks, const struct window *window, const struct seat *seat,
			uint32_t colour)
{
	if (!seat || seat->place.window_id != window->id)
		return;
	struct wlr_fbox place = { wl_fixed_to_double(seat->place.exact_x),
				  wl_fixed_to_double(seat->place.exact_y), POINTER_WIDTH,
				  POINTER_HEIGHT };
	if (place.x >= 0 && place.x < window->shape.logical_width && place.y >= 0 &&
	    place.y < window->shape.logical_height)
		add_mark(marks, window, (struct mark){ .kind = MARK_POINTER, .colour = colour },
			 place);
}

void signs_gather(const struct signs *signs, const struct window *window,
		  const struct sign *beholder, struct marks *marks)
{
	marks->count = 0;
	const struct cursor *look = &signs->owner->cursor;
	if (!beholder)
		add_signs(marks, window, signs);
	else if (look->shape || look->window_id)
		add_pointer(marks, window, signs->owner, OWNER_COLOUR);
	const struct sign *sign;
	wl_list_for_each(sign, &signs->list, link)
		if (sign != beholder)
			add_pointer(marks, window, sign->seat, sign->colour);
}

static void tell_motion(struct bulletin *bulletin)
{
	struct signs *signs = wl_container_of(bulletin, signs, motion);
	wl_signal_emit_mutable(&signs->events.repaint, NULL);
}

static void handle_owner_move(struct wl_listener *listener, void *data)
{
	struct signs *signs = wl_container_of(listener, signs, owner_move);
	if (!wl_list_empty(&signs->list))
		bulletin_post(&signs->motion);
}

bool signs_init(struct signs *signs, struct wl_display *display, struct seat *owner)
{
	*signs = (struct signs){ .owner = owner };
	wl_list_init(&signs->list);
	wl_signal_init(&signs->events.change);
	wl_signal_init(&signs->events.repaint);
	hook(&owner->events.move, &signs->owner_move, handle_owner_move);
	return bulletin_init(&signs->motion, display, tell_motion);
}

void signs_finish(struct signs *signs)
{
	unhook(&signs->owner_move);
	bulletin_finish(&signs->motion);
}

static void handle_move(struct wl_listener *listener, void *data)
{
	struct sign *sign = wl_container_of(listener, sign, move);
	bulletin_post(&sign->signs->motion);
}

static void handle_label_ready(struct label *label)
{
	struct sign *sign = wl_container_of(label, sign, label);
	sign->serial = ++sign->signs->serial;
	wl_signal_emit_mutable(&sign->signs->events.repaint, NULL);
}

/* The first of those that are least in use. */
static uint32_t choose_colour(const struct signs *signs)
{
	static const uint32_t colours[] = { 0xffb020, 0x4fd6ff, 0x7be07b, 0xff8fd0,
					    0xc9a8ff, 0xf2ee5a, 0xff8a70 };
	int uses[MWS_LENGTH(colours)] = { 0 };
	size_t best = 0;
	for (size_t i = 0; i < MWS_LENGTH(colours); i++) {
		const struct sign *sign;
		wl_list_for_each(sign, &signs->list, link)
			uses[i] += sign->colour == colours[i];
		best = uses[i] < uses[best] ? i : best;
	}
	return colours[best];
}

static void announce(struct signs *signs)
{
	wl_signal_emit_mutable(&signs->events.change, NULL);
	wl_signal_emit_mutable(&signs->events.repaint, NULL);
}

void sign_init(struct sign *sign, struct signs *signs)
{
	*sign = (struct sign){ .signs = signs,
			       .colour = choose_colour(signs),
			       .label.ready = handle_label_ready };
	wl_list_init(&sign->move.link);
	wl_list_insert(signs->list.prev, &sign->link);
}

void sign_finish(struct sign *sign)
{
	unhook(&sign->move);
	wl_list_remove(&sign->link);
	label_clear(&sign->label);
	announce(sign->signs);
}

void sign_set(struct sign *sign, const struct scope *scope, struct seat *seat, const char *caption,
	      const char *advice)
{
	unhook(&sign->move);
	wl_list_init(&sign->move.link);
	if (seat)
		hook(&seat->events.move, &sign->move, handle_move);
	sign->scope = scope;
	sign->seat = seat;
	snprintf(sign->caption, sizeof(sign->caption), "%s", caption);
	char text[LABEL_MAX_TEXT];
	snprintf(text, sizeof(text), "%s\n%s", caption, advice);
	label_write(&sign->label, sign->signs->owner->windows->loop, text, sign->colour);
	announce(sign->signs);
}
