#include "compositor/greeter/view.h"

#include "compositor/greeter/widgets.h"
#include "protocol/util/macros.h"
#include "toolkit/backdrop.h"
#include <math.h>

#define COLOUR_FIELD 0x00000040u

enum {
	BAR_HEIGHT = 56,
	MARGIN = 16,
	PADDING = 28,
	FIELD_HEIGHT = 48,
	FOOTER_HEIGHT = 52,
	FORM_WIDTH = 400,
	FORM_HEIGHT = 336, /* before any notice */
	FORM_HEAD_HEIGHT = 184,
	LIST_WIDTH = 580,
	LIST_HEAD_HEIGHT = 148,
	MAX_ROWS = 7,
};

/* One drawing in progress. */
struct frame {
	cairo_t *cr;
	struct box *parts;
	struct dialog *dialog;
	const struct view_facts *facts;
	double width, height;
	struct box inside; /* the card, less its padding at the sides */
	double prompt_height, notice_height;
	int notice_lines;
};

static const struct text_style prompt_style = {
	.size = 13, .colour = COLOUR_QUIET, .weight = PANGO_WEIGHT_MEDIUM, .lines = 4
};

static struct text_style notice_style(const struct frame *frame)
{
	return (struct text_style){
		.size = 13,
		.colour = frame->dialog->notice_is_problem ? COLOUR_PROBLEM : COLOUR_TEXT,
		.lines = frame->notice_lines,
	};
}

static const char *greeting(GDateTime *now)
{
	int hour = g_date_time_get_hour(now);
	return hour < 4 || hour >= 18 ? "Good evening"
		: hour < 12           ? "Good morning"
				      : "Good afternoon";
}

static const char *field_label(const struct dialog *dialog)
{
	return dialog->page == PAGE_NAME        ? "User name"
		: dialog->page == PAGE_PASSWORD ? "Password"
						: dialog->prompt;
}

/* A line across the card, which then starts below it. */
static struct box take(struct frame *frame, double height)
{
	struct box line = { frame->inside.x, frame->inside.y, frame->inside.width, height };
	frame->inside.y += height;
	return line;
}

/* The card grows downwards, so that the field stays where it is while there is room. */
static void place_card(struct frame *frame)
{
	struct dialog *dialog = frame->dialog;
	bool is_list = dialog->page == PAGE_CHOICES;
	double width = MWS_MIN(is_list ? LIST_WIDTH : FORM_WIDTH, frame->width - 2 * MARGIN);
	double inner = width - 2 * PADDING, room = frame->height - BAR_HEIGHT - MARGIN;
	double usual = is_list ? LIST_HEAD_HEIGHT + FOOTER_HEIGHT : FORM_HEIGHT, extra = 0;
	if (!is_list) {
		frame->prompt_height =
			paint_measure(frame->cr, field_label(dialog), inner, prompt_style).height;
		extra = MWS_MAX(frame->prompt_height - 16, 0);
	}
	frame->notice_lines =
		MWS_CLAMP((room - usual - extra - 12) / 17 - (is_list ? 7 : 0), 1, 16);
	if (*dialog->notice)
		frame->notice_height = 12 +
			paint_measure(frame->cr, dialog->notice, inner, notice_style(frame)).height;
	extra += frame->notice_height;
	if (is_list) {
		int fit = (room - usual - extra) / CARD_ROW_HEIGHT;
		fit -= fit > 5; /* some sky is worth a row */
		choices_set_rows(
			&dialog->choices,
			MWS_MIN(MWS_CLAMP((int)dialog->choices.all->len, 2, MAX_ROWS), fit));
		usual += dialog->choices.rows * CARD_ROW_HEIGHT;
	}
	double y = MWS_MIN((frame->height - usual) * 0.44, frame->height - MARGIN - usual - extra);
	frame->parts[PART_CARD] =
		(struct box){ round((frame->width - width) / 2), round(MWS_MAX(y, BAR_HEIGHT)),
			      width, usual + extra };
	frame->inside = box_inset(frame->parts[PART_CARD], PADDING, 0);
}

static void draw_button(struct frame *frame, enum view_part part, enum icon icon, struct box box)
{
	bool bright = part == PART_NEXT && !frame->dialog->busy;
	frame->parts[part] = box;
	paint_box(frame->cr, box, part == PART_NEXT ? 9 : box.width / 2,
		  bright ? COLOUR_ACCENT : COLOUR_VEIL);
	paint_icon(frame->cr, icon, box_inset(box, 8, 8), bright ? COLOUR_ON_ACCENT : COLOUR_TEXT);
}

static void draw_bar(struct frame *frame)
{
	struct box bar = { 48, 0, frame->width - 48 - 22, BAR_HEIGHT };
	paint_icon(frame->cr, ICON_MERCURY, box_around(30, BAR_HEIGHT / 2.0, 22), COLOUR_ACCENT);
	if (frame->facts->needs_close_button) {
		draw_button(frame, PART_CLOSE, ICON_CLOSE,
			    box_around(frame->width - 30, BAR_HEIGHT / 2.0, 32));
		bar.width -= 36;
	}
	struct text_style style = { 14, COLOUR_TEXT, PANGO_WEIGHT_MEDIUM, PANGO_ALIGN_RIGHT, 0 };
	g_autofree char *time = g_date_time_format(
		frame->facts->now, frame->width < LIST_WIDTH ? "%R" : "%A %-d %B   %R");
	paint_text(frame->cr, time, bar, style);
	bar.width -= paint_measure(frame->cr, time, -1, style).width + MARGIN;
	style.alignment = PANGO_ALIGN_LEFT;
	paint_text(frame->cr, frame->facts->host, bar, style);
}

static void draw_field(struct frame *frame, struct box field, double left, double right)
{
	const struct dialog *dialog = frame->dialog;
	bool active = frame->facts->focused && !dialog->busy,
	     is_list = dialog->page == PAGE_CHOICES;
	uint32_t edge = dialog->notice_is_problem ? COLOUR_PROBLEM : COLOUR_ACCENT;
	paint_box(frame->cr, field, 12, COLOUR_FIELD);
	paint_outline(frame->cr, field, 12, active && !is_list ? 2 : 1,
		      active && !is_list ? edge : COLOUR_EDGE);
	field.x += left;
	field.width -= left + right;
	card_draw_entry(frame->cr, field, &dialog->entry, dialog->secret, active);
	if (!*dialog->entry.text && (is_list || dialog->busy))
		paint_text(frame->cr, is_list ? "Type to search" : "Checking…",
			   box_inset(field, 4, 0),
			   (struct text_style){ .size = 15, .colour = COLOUR_QUIET });
}

static void draw_notice(struct frame *frame)
{
	struct box box = take(frame, frame->notice_height);
	box.y += 5;
	paint_text(frame->cr, frame->dialog->notice, box, notice_style(frame));
}

static void draw_form_head(struct frame *frame)
{
	const struct dialog *dialog = frame->dialog;
	cairo_t *cr = frame->cr;
	struct box head = take(frame, FORM_HEAD_HEIGHT);
	struct box badge = box_around(head.x + head.width / 2, head.y + 64, 64);
	if (dialog->page == PAGE_NAME) {
		paint_box(cr, badge, 32, COLOUR_VEIL);
		paint_icon(cr, ICON_MERCURY, box_inset(badge, 13, 13), COLOUR_ACCENT);
	} else {
		paint_initial(cr, dialog->user, badge, 32);
		draw_button(frame, PART_BACK, ICON_BACK, box_around(head.x + 6, head.y + 34, 36));
	}
	g_autofree char *place = g_strconcat("Log in to ", frame->facts->host, NULL);
	paint_text(cr, dialog->page == PAGE_NAME ? greeting(frame->facts->now) : dialog->user,
		   (struct box){ head.x, head.y + 108, head.width, 34 },
		   (struct text_style){ 26, COLOUR_TEXT, PANGO_WEIGHT_SEMIBOLD, PANGO_ALIGN_CENTER,
					0 });
	paint_text(cr, place, (struct box){ head.x, head.y + 142, head.width, 22 },
		   (struct text_style){ 14, COLOUR_QUIET, 0, PANGO_ALIGN_CENTER, 0 });
}

/* What might spoil a password that cannot be seen. */
static void draw_keyboard_state(struct frame *frame, struct box line)
{
	struct text_style style = { 12, COLOUR_QUIET, 0, PANGO_ALIGN_RIGHT, 0 };
	const char *text = frame->facts->layout;
	if (frame->facts->caps_lock) {
		text = "Caps Lock is on";
		style.colour = COLOUR_ON_ACCENT;
		style.weight = PANGO_WEIGHT_SEMIBOLD;
		double width = paint_measure(frame->cr, text, -1, style).width + 38;
		struct box pill = { line.x + line.width - width, line.y - 2, width,
				    line.height + 4 };
		paint_box(frame->cr, pill, pill.height / 2, COLOUR_ACCENT);
		paint_icon(frame->cr, ICON_CAPS_LOCK,
			   box_around(pill.x + 16, pill.y + pill.height / 2, 13), COLOUR_ON_ACCENT);
		line.width -= 10;
	}
	paint_text(frame->cr, text, line, style);
}

static void draw_form(struct frame *frame)
{
	const struct dialog *dialog = frame->dialog;
	draw_form_head(frame);
	paint_text(frame->cr, field_label(dialog), take(frame, MWS_MAX(frame->prompt_height, 16)),
		   prompt_style);
	take(frame, 8);
	struct box field = take(frame, FIELD_HEIGHT);
	draw_field(frame, field, 16, FIELD_HEIGHT + 4);
	draw_button(frame, PART_NEXT, dialog->busy ? ICON_WAIT : ICON_FORWARD,
		    box_around(field.x + field.width - FIELD_HEIGHT / 2.0,
			       field.y + FIELD_HEIGHT / 2.0, 36));
	draw_notice(frame);

	take(frame, 34);
	struct box line = take(frame, 20);
	double x = card_draw_hint(frame->cr, line.x, line.y, "Enter", "Next");
	if (dialog->page != PAGE_NAME)
		x = card_draw_hint(frame->cr, x, line.y, "Esc", "Back");
	draw_keyboard_state(frame, (struct box){ x, line.y, line.x + line.width - x, line.height });
}

static void draw_list_head(struct frame *frame)
{
	const struct dialog *dialog = frame->dialog;
	struct box head = take(frame, 92);
	paint_initial(frame->cr, dialog->user, box_around(head.x + 22, head.y + 48, 44), 22);
	if (dialog->passwords)
		draw_button(frame, PART_BACK, ICON_BACK,
			    box_around(head.x + head.width - 16, head.y + 48, 32));
	struct box line = { head.x + 58, head.y + 24, head.width - 58 - 40, 28 };
	g_autofree char *title =
		g_strdup_printf("%s, %s", greeting(frame->facts->now), dialog->user);
	struct text_style style = { 20, COLOUR_TEXT, PANGO_WEIGHT_SEMIBOLD, PANGO_ALIGN_LEFT, 0 };
	bool fits = paint_measure(frame->cr, title, -1, style).width <= line.width;
	paint_text(frame->cr, fits ? title : dialog->user, line, style);
	const GPtrArray *all = dialog->choices.all;
	bool can_resume = all->len && ((struct choice *)all->pdata[0])->kind == CHOICE_SESSION;
	paint_text(frame->cr, can_resume ? "Pick up where you left off" : "Choose what to start",
		   (struct box){ line.x, line.y + line.height, line.width, 20 },
		   (struct text_style){ .size = 13.5, .colour = COLOUR_QUIET });
}

static void draw_list(struct frame *frame)
{
	const struct dialog *dialog = frame->dialog;
	const struct choices *choices = &dialog->choices;
	draw_list_head(frame);
	struct box field = take(frame, 44);
	draw_field(frame, field, 42, 16);
	paint_icon(frame->cr, ICON_SEARCH, box_around(field.x + 22, field.y + 22, 17),
		   COLOUR_QUIET);
	draw_notice(frame);
	take(frame, 12);

	struct box list = box_inset(take(frame, choices->rows * CARD_ROW_HEIGHT), -8, 0);
	frame->parts[PART_SCROLLBAR] = widget_draw_list(frame->cr, list, choices, dialog->busy);
	frame->parts[PART_LIST] = list;
	if (!choices->shown->len)
		paint_text(frame->cr,
			   choices->all->len ? "Nothing matches."
					     : "No desktops or programs are on offer here.\n"
					       "To run one, give mwsc its name after the host's.",
			   list, (struct text_style){ 14, COLOUR_QUIET, 0, PANGO_ALIGN_CENTER, 4 });

	struct box line = take(frame, FOOTER_HEIGHT);
	double x = card_draw_hint(frame->cr, line.x, line.y + 14, "↑ ↓", "Choose");
	x = card_draw_hint(frame->cr, x, line.y + 14, "Enter", "Open");
	card_draw_hint(frame->cr, x, line.y + 14, "Esc",
		       *dialog->entry.text         ? "Clear"
			       : dialog->passwords ? "Log out"
						   : "Close");
}

/* Clips to whole pixels about both boxes, and returns those. */
static struct box clip_around(cairo_t *cr, struct box a, struct box b)
{
	double left = MWS_MIN(a.x, b.x), right = MWS_MAX(a.x + a.width, b.x + b.width);
	double top = MWS_MIN(a.y, b.y), bottom = MWS_MAX(a.y + a.height, b.y + b.height);
	cairo_user_to_device(cr, &left, &top);
	cairo_user_to_device(cr, &right, &bottom);
	struct box pixels = { floor(left), floor(top), ceil(right) - floor(left),
			      ceil(bottom) - floor(top) };
	cairo_save(cr);
	cairo_identity_matrix(cr);
	cairo_rectangle(cr, pixels.x, pixels.y, pixels.width, pixels.height);
	cairo_restore(cr);
	cairo_clip(cr);
	return pixels;
}

struct box view_draw(struct view *view, cairo_t *cr, double width, double height, bool all,
		     struct dialog *dialog, const struct view_facts *facts)
{
	struct box old_card = view->parts[PART_CARD];
	*view = (struct view){ .zoom = card_choose_zoom(width, height) };
	cairo_scale(cr, view->zoom, view->zoom);
	struct frame frame = { .cr = cr,
			       .parts = view->parts,
			       .dialog = dialog,
			       .facts = facts,
			       .width = width / view->zoom,
			       .height = height / view->zoom };
	place_card(&frame);
	struct box card = view->parts[PART_CARD];
	struct box whole = box_inset((struct box){ 0, 0, frame.width, frame.height }, -1, -1);
	struct box touched = clip_around(cr, card, all ? whole : old_card);

	backdrop_paint(cr, frame.width, frame.height);
	draw_bar(&frame);
	card_draw(cr, card);
	if (dialog->page == PAGE_CHOICES)
		draw_list(&frame);
	else
		draw_form(&frame);
	return touched;
}

char *view_make_title(const struct dialog *dialog, const char *host)
{
	const char *step = dialog->page == PAGE_CHOICES ? "Sessions" : field_label(dialog);
	return g_strdup_printf("%s – %s", step, host);
}

enum view_part view_find_part(const struct view *view, double x, double y)
{
	enum view_part part = 0;
	while (part < PART_BACKDROP &&
	       !box_contains(view->parts[part], x / view->zoom, y / view->zoom))
		part++;
	return part;
}

double view_find_depth(const struct view *view, double y)
{
	struct box list = view->parts[PART_LIST];
	return list.height ? (y / view->zoom - list.y) / list.height : 0;
}
