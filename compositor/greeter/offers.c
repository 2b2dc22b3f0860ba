#include "compositor/greeter/offers.h"

#include "compositor/apps/entries.h"
#include "protocol/util/log.h"

struct search {
	enum choice_kind kind;
	GPtrArray *offers;
};

static bool add_offer(void *data, const char *id, const char *path)
{
	struct search *search = data;
	if (search->offers->len == OFFERS_MAX)
		return false;
	g_autoptr(GKeyFile) file = entries_load(path);
	if (!file)
		return true;
	g_autofree char *name =
		g_key_file_get_locale_string(file, ENTRIES_GROUP, "Name", NULL, NULL);
	g_autofree char *detail = entries_get_detail(file, NULL);
	g_autofree char *command = entries_make_command(file);
	if (name && *name && command)
		g_ptr_array_add(search->offers, choice_create(search->kind, name, detail, command));
	else
		mws_log(MWS_LOG_INFO, "%s: Name or Exec is missing or malformed", path);
	return true;
}

GPtrArray *offers_read(const char *const *folders)
{
	static const char *const subfolders[] = {
		[CHOICE_DESKTOP] = "wayland-sessions", [CHOICE_PROGRAM] = "applications"
	};
	struct search search = { .offers = g_ptr_array_new_with_free_func(choice_destroy) };
	for (search.kind = CHOICE_DESKTOP; search.kind <= CHOICE_PROGRAM; search.kind++)
		entries_walk(folders, subfolders[search.kind], add_offer, &search);
	if (search.offers->len == OFFERS_MAX)
		mws_log(MWS_LOG_INFO, "only the first %d desktop files are offered", OFFERS_MAX);
	return search.offers;
}
