#include "compositor/greeter/choices.h"

#include "protocol/util/utf8.h"
#include <string.h>

enum {
	MAX_LABEL_SIZE = 256,
};

static char *make_label(struct mws_bytes text)
{
	char label[MAX_LABEL_SIZE];
	mws_utf8_sanitize(label, sizeof(label), text.data, text.size);
	return g_strdup(label);
}

struct choice *choice_create(enum choice_kind kind, const char *name, const char *detail,
			     const char *command)
{
	struct choice *choice = g_new(struct choice, 1);
	*choice = (struct choice){ .kind = kind,
				   .name = make_label(mws_text(name)),
				   .detail = make_label(mws_text(detail)),
				   .command = g_strdup(command) };
	return choice;
}

void choice_destroy(void *data)
{
	struct choice *choice = data;
	g_free(choice->name);
	g_free(choice->detail);
	g_free(choice->command);
	g_free(choice);
}

void choices_init(struct choices *choices, GPtrArray *offers)
{
	*choices = (struct choices){ .all = offers,
				     .arriving = g_ptr_array_new_with_free_func(choice_destroy),
				     .shown = g_ptr_array_new(),
				     .rows = 1 };
}

void choices_finish(struct choices *choices)
{
	g_ptr_array_unref(choices->shown);
	g_ptr_array_unref(choices->arriving);
	g_ptr_array_unref(choices->all);
}

static void append_count(GString *text, uint32_t count, const char *unit)
{
	g_string_append_printf(text, "%u %s%s", count, unit, count == 1 ? "" : "s");
}

static char *describe_session(const struct mws_msg_greeter_session *session)
{
	static const struct unit {
		uint32_t seconds;
		const char *name;
	} units[] = { { 24 * 3600, "day" }, { 3600, "hour" }, { 60, "minute" }, { 0, NULL } };
	GString *text = g_string_new(session->in_use ? "Open elsewhere · started " : "Started ");
	const struct unit *unit = units;
	while (session->age_s < unit->seconds)
		unit++;
	if (unit->name)
		append_count(text, session->age_s / unit->seconds, unit->name);
	g_string_append(text, unit->name ? " ago · " : "just now · ");
	append_count(text, session->windows, "window");
	/* An application id such as org.kde.kate ends in the program's name. */
	g_autofree char *programs = g_strdup_printf("%.*s", MWS_TEXT_ARGS(session->programs));
	const char *separator = ": ";
	for (char *rest = programs, *id; (id = strtok_r(rest, ",", &rest)); separator = ", ") {
		const char *dot = strrchr(g_strstrip(id), '.');
		g_string_append_printf(text, "%s%s", separator, dot && dot[1] ? dot + 1 : id);
	}
	return g_string_free(text, false);
}

/* A session that was started from the list goes by the name that it had there. */
static const char *name_command(const struct choices *choices, const char *command)
{
	for (unsigned i = 0; i < choices->all->len; i++) {
		const struct choice *choice = choices->all->pdata[i];
		if (g_strcmp0(choice->command, command) == 0)
			return choice->name;
	}
	return *command ? command : "Session";
}

void choices_add_session(struct choices *choices, const struct mws_msg_greeter_session *session)
{
	g_autofree char *command = g_strdup_printf("%.*s", MWS_TEXT_ARGS(session->command));
	g_autofree char *detail = describe_session(session);
	struct choice *choice =
		choice_create(CHOICE_SESSION, name_command(choices, command), detail, NULL);
	choice->session_id = session->session_id;
	choice->age_s = session->age_s;
	choice->in_use = session->in_use;
	g_ptr_array_add(choices->arriving, choice);
}

static int compare(const void *a_pointer, const void *b_pointer)
{
	const struct choice *a = *(struct choice *const *)a_pointer;
	const struct choice *b = *(struct choice *const *)b_pointer;
	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	if (a->in_use != b->in_use)
		return a->in_use ? 1 : -1;
	if (a->age_s != b->age_s)
		return a->age_s < b->age_s ? -1 : 1;
	/* Ids count up, which tells apart sessions of the same second. */
	if (a->session_id != b->session_id)
		return a->session_id > b->session_id ? -1 : 1;
	g_autofree char *a_name = g_utf8_casefold(a->name, -1);
	g_autofree char *b_name = g_utf8_casefold(b->name, -1);
	return g_utf8_collate(a_name, b_name);
}

void choices_replace_sessions(struct choices *choices)
{
	for (unsigned i = choices->all->len; i--;)
		if (((struct choice *)choices->all->pdata[i])->kind == CHOICE_SESSION)
			g_ptr_array_remove_index(choices->all, i);
	while (choices->arriving->len)
		g_ptr_array_add(choices->all, g_ptr_array_steal_index_fast(choices->arriving, 0));
	g_ptr_array_sort(choices->all, compare);
	choices_search(choices, "");
}

static bool contains(const char *label, const char *folded_text)
{
	g_autofree char *folded = g_utf8_casefold(label, -1);
	return strstr(folded, folded_text);
}

void choices_search(struct choices *choices, const char *text)
{
	g_autofree char *folded = g_utf8_casefold(text, -1);
	g_ptr_array_set_size(choices->shown, 0);
	int first_by_name = -1;
	for (unsigned i = 0; i < choices->all->len; i++) {
		struct choice *choice = choices->all->pdata[i];
		bool by_name = contains(choice->name, folded);
		if (by_name && first_by_name < 0)
			first_by_name = choices->shown->len;
		if (by_name || contains(choice->detail, folded))
			g_ptr_array_add(choices->shown, choice);
	}
	choices->first = 0;
	choices_select(choices, first_by_name);
}

const struct choice *choices_get(const struct choices *choices, int index)
{
	return index >= 0 && index < (int)choices->shown->len ? choices->shown->pdata[index] : NULL;
}

static void set_first(struct choices *choices, int first)
{
	choices->first = MWS_MAX(0, MWS_MIN(first, (int)choices->shown->len - choices->rows));
}

void choices_select(struct choices *choices, int index)
{
	index = choices->selected = MWS_MAX(0, MWS_MIN(index, (int)choices->shown->len - 1));
	set_first(choices, MWS_CLAMP(choices->first, index - choices->rows + 1, index));
}

void choices_scroll(struct choices *choices, int rows)
{
	set_first(choices, choices->first + rows);
	choices->selected =
		MWS_CLAMP(choices->selected, choices->first, choices->first + choices->rows - 1);
}

void choices_set_rows(struct choices *choices, int rows)
{
	choices->rows = MWS_MAX(rows, 1);
	choices_select(choices, choices->selected);
}
