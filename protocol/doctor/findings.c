#include "protocol/doctor/findings.h"

#include "protocol/util/options.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/session_table.h"
#include <string.h>

struct mws_finding mws_finding(enum mws_grade grade, const char *format, ...)
{
	struct mws_finding finding = { .grade = grade };
	va_list args;
	va_start(args, format);
	vsnprintf(finding.text, sizeof(finding.text), format, args);
	va_end(args);
	return finding;
}

bool mws_report_add(struct mws_report *report, const char *topic, struct mws_finding finding)
{
	static const char *const grades[] = {
		[MWS_GRADE_OK] = "ok",
		[MWS_GRADE_NOTE] = "note",
		[MWS_GRADE_WARNING] = "warning",
		[MWS_GRADE_FAILURE] = "failure",
	};
	if (finding.grade == MWS_GRADE_SKIPPED)
		return true;
	mws_utf8_sanitize(finding.text, sizeof(finding.text), finding.text, strlen(finding.text));
	if (report->json) {
		printf("%s{\"topic\": \"%s\"", report->count ? ",\n " : "[", topic);
		mws_json_print_text(stdout, "grade", grades[finding.grade]);
		mws_json_print_text(stdout, "text", finding.text);
		putchar('}');
	} else {
		printf("%-8s %-9s %s\n", grades[finding.grade], topic, finding.text);
	}
	fflush(stdout);
	report->count++;
	report->failed |= finding.grade == MWS_GRADE_FAILURE;
	return finding.grade != MWS_GRADE_FAILURE;
}

bool mws_report_finish(const struct mws_report *report, struct mws_error *error)
{
	if (report->json)
		puts(report->count ? "]" : "[]");
	return mws_flush_stdout(error) &&
		(!ferror(stdout) || mws_fail(error, "cannot write to standard output"));
}
