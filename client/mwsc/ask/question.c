#include "client/mwsc/ask/question.h"

#include "protocol/util/secrets.h"
#include "protocol/util/utf8.h"
#include "toolkit/backdrop.h"
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
	MARGIN = 16,
	PADDING = 24,
	FIELD_HEIGHT = 44,
	HINTS_HEIGHT = 40,
	MAX_LINES = 8,
};

static void draw_field(const struct question *question, cairo_t *cr, struct box field)
{
	bool focused = question->focused;
	paint_box(cr, field, 12, COLOUR_VEIL);
	paint_outline(cr, field, 12, focused ? 2 : 1, focused ? COLOUR_ACCENT : COLOUR_EDGE);
	field = box_inset(field, 14, 0);
	if (question->secret && question->caps_lock) {
		field.width -= 28;
		paint_icon(cr, ICON_CAPS_LOCK,
			   box_around(field.x + field.width + 18, field.y + field.height / 2, 20),
			   COLOUR_ACCENT);
	}
	card_draw_entry(cr, field, &question->entry, question->secret, focused);
}

void question_draw(const struct question *question, cairo_t *cr, int width, int height)
{
	backdrop_paint(cr, width, height);
	struct box card = box_inset((struct box){ 0, 0, width, height }, MARGIN, MARGIN);
	card_draw(cr, card);
	struct box words = box_inset(card, PADDING, PADDING / 2.0);
	words.height -= FIELD_HEIGHT + HINTS_HEIGHT;
	bool is_short = strlen(question->text) < 100;
	paint_text(cr, question->text, words,
		   (struct text_style){
			   .size = is_short ? 18 : 13, .colour = COLOUR_TEXT, .lines = MAX_LINES });
	struct box field = { words.x, words.y + words.height, words.width, FIELD_HEIGHT };
	draw_field(question, cr, field);
	double y = field.y + FIELD_HEIGHT + HINTS_HEIGHT * 0.6;
	card_draw_hint(cr, card_draw_hint(cr, field.x, y, "Enter", "Answer"), y, "Esc", "Cancel");
}

void question_press(struct question *question, struct press press)
{
	if (question->over)
		return;
	question->answered = press.kind == PRESS_ENTER;
	question->over = question->answered || press.kind == PRESS_ESCAPE;
	entry_edit(&question->entry, press);
}

/* ssh passes on a server's words, and breaks lines with CR LF. */
static char *make_safe(const char *text)
{
	g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
	for (char **line = lines; *line; line++)
		mws_utf8_sanitize(*line, strlen(*line) + 1, *line, strlen(g_strchomp(*line)));
	return g_strjoinv("\n", lines);
}

int main(int argc, char **argv)
{
	mws_log_init("mwsc-ask", MWS_LOG_INFO);
	if (argc != 2 && argc != 3) {
		mws_log(MWS_LOG_ERROR, "usage: mwsc-ask QUESTION [visible]");
		return EXIT_FAILURE;
	}
	mws_forbid_core_dumps();
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	static struct question question;
	question.text = make_safe(argv[1]);
	/* ssh has no way to say that the answer about a new host is no secret. */
	question.secret = argc == 2 && !strstr(argv[1], "(yes/no");
	entry_reset(&question.entry, "", MWS_MAX_ANSWER_SIZE);
	struct mws_error error;
	if (!question_ask(&question, &error))
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	size_t size = strlen(question.entry.text) + 1;
	question.entry.text[size - 1] = '\n';
	bool given = question.answered &&
		write(STDOUT_FILENO, question.entry.text, size) == (ssize_t)size;
	entry_reset(&question.entry, "", 0);
	return given ? EXIT_SUCCESS : EXIT_FAILURE;
}
