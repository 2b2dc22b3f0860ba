#include "protocol/wire/slurm_report.h"

#include "protocol/util/utf8.h"
#include <string.h>

/* Its first byte is not repeated in it, so a failed match never hides the start of another. */
#define MARK "\nMWS1-SLURM "
#define MARK_SIZE (sizeof(MARK) - 1)
/* Above those of sysexits.h, and below a shell's and ssh's. */
#define FIRST_STATUS 80

/* The order is that of the exit statuses, so it grows only at the end. */
static const struct {
	const char *state, *words;
} endings[] = {
	{ "", "has ended" },
	{ "COMPLETED", "has finished" },
	{ "CANCELLED", "was cancelled" },
	{ "TIMEOUT", "reached its time limit" },
	{ "PREEMPTED", "had to make way for another" },
	{ "NODE_FAIL", "lost its node" },
	{ "OUT_OF_MEMORY", "ran out of memory" },
	{ "FAILED", "failed" },
	{ "BOOT_FAIL", "got a node that did not boot" },
	{ "DEADLINE", "could not meet its deadline" },
};

void mws_slurm_report_write(const struct mws_slurm_report *report, struct mws_writer *writer)
{
	uint8_t space[MWS_SLURM_REPORT_MAX_SIZE - 2];
	struct mws_writer fields = { .data = space, .capacity = sizeof(space) };
	const uint32_t numbers[] = { report->news, report->id, report->left_s, report->start_s,
				     report->place };
	const char *texts[] = { report->state, report->node, report->partition, report->reason };
	for (size_t i = 0; i < MWS_LENGTH(numbers); i++)
		mws_write_uint(&fields, 4, numbers[i]);
	for (size_t i = 0; i < MWS_LENGTH(texts); i++)
		mws_write_string(&fields, 2, mws_text(texts[i]));
	mws_session_entry_write(&report->session, &fields);
	mws_write_bytes(writer, mws_text(MARK));
	mws_write_string(writer, 2, mws_written(&fields));
}

static void read_text(struct mws_reader *fields, char *out, size_t capacity)
{
	struct mws_bytes text = mws_read_string(fields, 2);
	mws_utf8_sanitize(out, capacity, text.data, text.size);
}

static bool unpack(struct mws_slurm_report *report, struct mws_reader *fields)
{
	uint32_t news = mws_read_uint(fields, 4);
	report->news = MWS_MIN(news, MWS_SLURM_OVER);
	report->id = mws_read_uint(fields, 4);
	report->left_s = mws_read_uint(fields, 4);
	report->start_s = mws_read_uint(fields, 4);
	report->place = mws_read_uint(fields, 4);
	read_text(fields, report->state, sizeof(report->state));
	read_text(fields, report->node, sizeof(report->node));
	read_text(fields, report->partition, sizeof(report->partition));
	read_text(fields, report->reason, sizeof(report->reason));
	return mws_session_entry_read(&report->session, fields) && news <= MWS_SLURM_OVER;
}

enum mws_slurm_progress mws_slurm_reader_add(struct mws_slurm_reader *reader, uint8_t byte,
					     struct mws_slurm_report *report,
					     struct mws_error *error)
{
	if (reader->matched < MARK_SIZE) {
		reader->matched =
			(char)byte == MARK[reader->matched] ? reader->matched + 1 : byte == '\n';
		if (++reader->skipped <= MWS_SLURM_MAX_NOISE + MARK_SIZE)
			return MWS_SLURM_INCOMPLETE;
		mws_fail(error, "there is no word of Slurm in %d bytes", MWS_SLURM_MAX_NOISE);
		return MWS_SLURM_BAD;
	}
	reader->body[reader->size++] = byte;
	struct mws_reader whole = { .rest = { reader->body, reader->size } };
	struct mws_reader fields = { .rest = mws_read_string(&whole, 2) };
	if (whole.failed && reader->size < sizeof(reader->body))
		return MWS_SLURM_INCOMPLETE;
	reader->skipped = reader->matched = reader->size = 0;
	if (!whole.failed && unpack(report, &fields))
		return MWS_SLURM_READ;
	mws_fail(error, "the report of the job is damaged");
	return MWS_SLURM_BAD;
}

static size_t find_ending(const char *state)
{
	size_t i = MWS_LENGTH(endings) - 1;
	while (i && strcmp(state, endings[i].state) != 0)
		i--;
	return i;
}

int mws_slurm_state_to_status(const char *state)
{
	return FIRST_STATUS + find_ending(state);
}

const char *mws_slurm_status_to_state(int status)
{
	return status >= FIRST_STATUS && status < FIRST_STATUS + (int)MWS_LENGTH(endings)
		? endings[status - FIRST_STATUS].state
		: NULL;
}

const char *mws_slurm_describe_end(const char *state)
{
	return endings[find_ending(state)].words;
}
