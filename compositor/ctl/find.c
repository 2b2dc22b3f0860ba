#include "compositor/ctl/find.h"

#include "protocol/util/utf8.h"
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void name_user(struct found *found)
{
	const struct passwd *account = getpwuid(found->uid);
	if (account)
		mws_utf8_sanitize(found->user, sizeof(found->user), account->pw_name,
				  strlen(account->pw_name));
	else
		snprintf(found->user, sizeof(found->user), "%u", found->uid);
}

static bool add_roster(struct findings *findings, enum roster_kind kind, uid_t uid)
{
	int folder = roster_open(kind, uid);
	if (folder < 0)
		return true;
	size_t count;
	uint32_t *ids = roster_list(folder, &count);
	struct found *items =
		reallocarray(findings->items, findings->count + count + 1, sizeof(*items));
	if (items)
		findings->items = items;
	for (size_t i = 0; items && i < count; i++) {
		struct found *found = &items[findings->count];
		found->uid = uid;
		name_user(found);
		findings->count += roster_read(folder, ids[i], &found->record);
	}
	free(ids);
	close(folder);
	return items;
}

static bool add_everyone(struct findings *findings)
{
	DIR *users = opendir(ROSTER_SYSTEM_FOLDER);
	bool good = true;
	for (const struct dirent *entry; users && good && (entry = readdir(users));) {
		char *end;
		uid_t uid = strtoul(entry->d_name, &end, 10);
		good = *end || add_roster(findings, ROSTER_SYSTEM, uid);
	}
	if (users)
		closedir(users);
	return good;
}

static int compare_age(const void *first, const void *second)
{
	const struct mws_session_entry *a = &((const struct found *)first)->record.entry,
				       *b = &((const struct found *)second)->record.entry;
	if (a->started_s != b->started_s)
		return a->started_s > b->started_s ? -1 : 1;
	return (a->id < b->id) - (a->id > b->id);
}

bool find_all(struct findings *findings, struct mws_error *error)
{
	*findings = (struct findings){ 0 };
	uid_t uid = geteuid();
	bool good = uid == 0 ? add_everyone(findings)
			     : add_roster(findings, ROSTER_SYSTEM, uid) &&
			add_roster(findings, ROSTER_PERSONAL, uid);
	if (findings->count)
		qsort(findings->items, findings->count, sizeof(*findings->items), compare_age);
	return good || mws_fail(error, "out of memory");
}

const struct found *find_one(const struct findings *findings, uint32_t id, struct mws_error *error)
{
	for (size_t i = 0; i < findings->count; i++)
		if (id ? findings->items[i].record.entry.id == id : findings->count == 1)
			return &findings->items[i];
	if (id)
		mws_fail(error, "there is no session %u", id);
	else if (findings->count)
		mws_fail(error, "there are %zu sessions; name one of those in mwsctl list",
			 findings->count);
	else
		mws_fail(error, "there is no session");
	return NULL;
}
