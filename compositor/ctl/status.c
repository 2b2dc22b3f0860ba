#include "compositor/ctl/status.h"

#include "protocol/wire/session_table.h"

void status_print(const struct found *session)
{
	const struct roster_record *record = &session->record;
	const struct mws_session_entry *entry = &record->entry;
	printf("session %u of %s\n", entry->id, session->user);
	printf("  state:    %s since %s", mws_session_state_name(entry->state),
	       mws_time_format(record->changed_s, false).text);
	if (record->ends_s)
		printf(", until %s", mws_time_format(record->ends_s, false).text);
	printf("%s\n", record->keep ? " (--keep)" : "");
	printf("  started:  %s\n", mws_time_format(entry->started_s, false).text);
	printf("  command:  %s\n", entry->command);
	printf("  windows:  %u%s%s\n", entry->windows, *entry->programs ? ", of " : "",
	       entry->programs);
	printf("  terminal: %s, device %s\n", record->origin, record->device);
	printf("  monitor:  process %u\n", record->monitor_pid);
}

void status_print_json(const struct found *session)
{
	const struct roster_record *record = &session->record;
	putchar('{');
	mws_session_print_members(stdout, &record->entry, session->user);
	mws_json_print_text(stdout, "since", mws_time_format(record->changed_s, true).text);
	if (record->ends_s)
		mws_json_print_text(stdout, "ends", mws_time_format(record->ends_s, true).text);
	else
		fputs(", \"ends\": null", stdout);
	mws_json_print_text(stdout, "terminal", record->origin);
	mws_json_print_text(stdout, "device", record->device);
	printf(", \"keep\": %s, \"monitor\": %u}", record->keep ? "true" : "false",
	       record->monitor_pid);
}
