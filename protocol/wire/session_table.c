#include "protocol/wire/session_table.h"

#include <time.h>

struct mws_time_text mws_time_format(int64_t time_s, bool json)
{
	struct mws_time_text result = { "" };
	time_t time = time_s;
	struct tm parts;
	if (json && gmtime_r(&time, &parts))
		strftime(result.text, sizeof(result.text), "%Y-%m-%dT%H:%M:%SZ", &parts);
	else if (!json && localtime_r(&time, &parts))
		strftime(result.text, sizeof(result.text), "%Y-%m-%d %H:%M", &parts);
	return result;
}

void mws_json_print_text(FILE *out, const char *name, const char *text)
{
	fprintf(out, ", \"%s\": \"", name);
	for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
		if (*c < ' ')
			fprintf(out, "\\u%04x", *c);
		else
			fprintf(out, "%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
	}
	fputc('"', out);
}

void mws_session_print_members(FILE *out, const struct mws_session_entry *entry, const char *user)
{
	fprintf(out, "\"id\": %u", entry->id);
	if (user)
		mws_json_print_text(out, "user", user);
	mws_json_print_text(out, "state", mws_session_state_name(entry->state));
	mws_json_print_text(out, "command", entry->command);
	mws_json_print_text(out, "programs", entry->programs);
	fprintf(out, ", \"windows\": %u", entry->windows);
	mws_json_print_text(out, "started", mws_time_format(entry->started_s, true).text);
}

static void print_row(FILE *out, const struct mws_session_entry *entry, const char *user,
		      bool first)
{
	if (first)
		fprintf(out, "%-6s %s%-9s %-8s %-17s %s\n", "ID", user ? "USER         " : "",
			"STATE", "WINDOWS", "STARTED", "COMMAND");
	fprintf(out, "%-6u ", entry->id);
	if (user)
		fprintf(out, "%-12s ", user);
	fprintf(out, "%-9s %-8u %-17s %s\n", mws_session_state_name(entry->state), entry->windows,
		mws_time_format(entry->started_s, false).text, entry->command);
}

void mws_session_table_add(struct mws_session_table *table, const struct mws_session_entry *entry,
			   const char *user)
{
	bool first = table->count++ == 0;
	if (!table->json) {
		print_row(table->out, entry, user, first);
		return;
	}
	fputs(first ? "[\n  {" : ",\n  {", table->out);
	mws_session_print_members(table->out, entry, user);
	fputc('}', table->out);
}

void mws_session_table_finish(const struct mws_session_table *table)
{
	if (table->json)
		fputs(table->count ? "\n]\n" : "[]\n", table->out);
}
