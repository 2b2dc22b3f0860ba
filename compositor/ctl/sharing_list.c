#include "compositor/ctl/sharing_list.h"

#include "compositor/ctl/call.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/session_table.h"
#include <stdlib.h>
#include <string.h>

struct sharing_text sharing_clean(struct mws_bytes text)
{
	struct sharing_text clean;
	mws_utf8_sanitize(clean.text, sizeof(clean.text), text.data, text.size);
	return clean;
}

void sharing_list_finish(struct sharing_list *list)
{
	while (list->count)
		free(list->rows[--list->count]);
}

bool sharing_list_read(struct sharing_list *list, struct mws_channel *session,
		       struct mws_error *error)
{
	sharing_list_finish(list);
	for (struct mws_msg msg; call_await(session, &msg, error); list->count++) {
		if (msg.type == MWS_SHARE_LISTED) {
			list->invitations = msg.share_listed.invitations;
			return true;
		}
		if (msg.type != (list->of_windows ? MWS_SHARE_WINDOW : MWS_SHARE_GUEST) ||
		    list->count == MWS_LENGTH(list->rows))
			return mws_fail(error, "the session's answer makes no sense");
		list->rows[list->count] = mws_msg_dup(&msg);
		if (!list->rows[list->count])
			return mws_fail(error, "out of memory");
	}
	return false;
}

static void print_window(const struct mws_msg_share_window *window, bool json)
{
	if (!json) {
		printf("%-10u %c %-24s %s\n", window->window_id, window->active ? '*' : ' ',
		       sharing_clean(window->app_id).text, sharing_clean(window->title).text);
		return;
	}
	printf("{\"id\": %u, \"active\": %s", window->window_id, window->active ? "true" : "false");
	mws_json_print_text(stdout, "program", sharing_clean(window->app_id).text);
	mws_json_print_text(stdout, "title", sharing_clean(window->title).text);
	putchar('}');
}

static void print_guest(const struct mws_msg_share_guest *guest, bool json)
{
	static const char *const states[] = { "waiting", "watching", "controlling" };
	if (!json) {
		bool asks = guest->state == MWS_GUEST_WAITING && guest->invited_to_control;
		printf("%-6u %-12s %-16s %-16s %s%s%s\n", guest->guest, states[guest->state],
		       sharing_clean(guest->address).text, sharing_clean(guest->name).text,
		       sharing_clean(guest->shown).text, asks ? ", with control" : "",
		       guest->sound ? ", with sound" : "");
		return;
	}
	printf("{\"id\": %u, \"control\": %s, \"sound\": %s", guest->guest,
	       guest->invited_to_control ? "true" : "false", guest->sound ? "true" : "false");
	mws_json_print_text(stdout, "state", states[guest->state]);
	mws_json_print_text(stdout, "name", sharing_clean(guest->name).text);
	mws_json_print_text(stdout, "address", sharing_clean(guest->address).text);
	mws_json_print_text(stdout, "device", sharing_clean(guest->device).text);
	mws_json_print_text(stdout, "shows", sharing_clean(guest->shown).text);
	putchar('}');
}

void sharing_list_print(const struct sharing_list *list, bool json)
{
	if (json)
		putchar('[');
	else if (list->count)
		puts(list->of_windows
			     ? "WINDOW       PROGRAM                  TITLE"
			     : "GUEST  STATE        FROM             NAME             SHOWS");
	for (size_t i = 0; i < list->count; i++) {
		fputs(json && i ? ",\n " : "", stdout);
		if (list->of_windows)
			print_window(&list->rows[i]->share_window, json);
		else
			print_guest(&list->rows[i]->share_guest, json);
	}
	if (json)
		puts("]");
	else if (!list->of_windows && list->invitations)
		printf("unused invitations: %d\n", list->invitations);
}

/* 0 for no match, and more for a better one. */
static int rate(const struct mws_msg_share_window *window, const char *name)
{
	if (!name)
		return 1 + window->active;
	char id[16];
	snprintf(id, sizeof(id), "%u", window->window_id);
	struct sharing_text title = sharing_clean(window->title);
	if (strcmp(name, id) == 0)
		return 3;
	if (strcasecmp(name, title.text) == 0 ||
	    strcasecmp(name, sharing_clean(window->app_id).text) == 0)
		return 2;
	return strcasestr(title.text, name) != NULL;
}

uint32_t sharing_list_find_window(const struct sharing_list *list, const char *name,
				  struct mws_error *error)
{
	uint32_t id = 0;
	int best = 0, count = 0;
	/* An empty name is most likely a variable that was never set. */
	for (size_t i = 0; i < list->count && (!name || *name); i++) {
		const struct mws_msg_share_window *window = &list->rows[i]->share_window;
		int rating = rate(window, name);
		if (!rating || rating < best)
			continue;
		count = rating == best ? count + 1 : 1;
		best = rating;
		id = window->window_id;
	}
	if (count == 1)
		return id;
	if (!name)
		mws_fail(error, "the session has %d windows; give --window or --all", count);
	else if (count)
		mws_fail(error, "%d windows fit \"%s\"; give an id from mwsctl windows", count,
			 name);
	else
		mws_fail(error, "no window fits \"%s\"; see mwsctl windows", name);
	return 0;
}
