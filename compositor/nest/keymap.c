#include "compositor/nest/keymap.h"

#include "protocol/util/paths.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Those for geometry only keep xkbcommon from complaining of ignored layouts. */
static const char rules[] = "! model = keycodes\n  * = mws\n"
			    "! model = types\n  * = mws\n"
			    "! model = compat\n  * = mws\n"
			    "! model = symbols\n  * = mws\n"
			    "! layout = geometry\n  * = mws\n"
			    "! layout[1] = geometry\n  * = mws\n"
			    "! layout[2] = geometry\n  * = mws\n";

/* The next layout's number: in "symbols[Group2]", or "symbols[2]" from xkbcommon 1.8 on. */
static char *find_number(char *from, const char *end)
{
	for (char *c = from + 1; c < end; c++)
		if (*c >= '1' && *c <= '9' && c[1] == ']' && (c[-1] == '[' || c[-1] == 'p'))
			return c;
	return NULL;
}

/* A key with fewer layouts than the keymap wraps around. */
static void swap_in_part(char *start, const char *end, unsigned other)
{
	int count = 1;
	for (char *digit = start; (digit = find_number(digit, end));)
		count = MWS_MAX(count, *digit - '0');
	char twin = '1' + other % count;
	for (char *digit = start; (digit = find_number(digit, end));)
		*digit = *digit == '1' ? twin : *digit == twin ? '1' : *digit;
}

/* The parts are the layouts' names, and then each key. */
static void swap_layouts(char *symbols, unsigned other)
{
	for (char *part = symbols, *next; part; part = next) {
		next = strstr(part + 1, "\tkey <");
		swap_in_part(part, next ? next : strchr(part, '\0'), other);
	}
}

/*
 * A key gives its real modifier to the symbol in its first layout. Right Alt has Mod1 from a layout
 * such as "us", which would make AltGr mean Alt too. Alt works without it.
 */
static void unmap_right_alt(char *symbols)
{
	char *map = strstr(symbols, "modifier_map Mod1");
	char *key = map ? memmem(map, strcspn(map, ";"), "<RALT>", strlen("<RALT>")) : NULL;
	if (key)
		key[1] = 'L';
}

/* The terminal has seen the same key, and the next keymap is its answer. */
static void drop_layout_keys(char *compat)
{
	static const char *const actions[] = { "LockGroup(", "LatchGroup(", "SetGroup(" };
	for (size_t i = 0; i < MWS_LENGTH(actions); i++) {
		for (char *action = compat; (action = strstr(action, actions[i])); action++) {
			size_t length = strcspn(action, ")");
			memset(action, ' ', length);
			for (const char *c = "NoAction("; *c; c++)
				*action++ = *c;
		}
	}
}

static bool write_section(const char *folder, const char *keymap, const char *name, int layout,
			  struct mws_error *error)
{
	const char *start = strstr(keymap, mws_path_format("\nxkb_%s", name).text);
	const char *end = start ? strstr(start, "\n};") : NULL;
	char *text = end ? strndup(start, end + strlen("\n};") - start) : NULL;
	if (!text)
		return mws_fail(error, "the keymap has no %s", name);
	if (layout >= 0 && strcmp(name, "compat") == 0)
		drop_layout_keys(text);
	if (layout > 0 && strcmp(name, "symbols") == 0) {
		swap_layouts(text, layout);
		unmap_right_alt(text);
	}
	bool written = mws_file_put(mws_path_format("%s/%s/mws", folder, name).text, text, error);
	free(text);
	return written;
}

bool keymap_write(const char *folder, const char *keymap, int layout, struct mws_error *error)
{
	static const char *const sections[] = { "keycodes", "types", "compat", "symbols" };
	for (size_t i = 0; i < MWS_LENGTH(sections); i++)
		if (!write_section(folder, keymap, sections[i], layout, error))
			return false;
	return mws_file_put(mws_path_format("%s/rules/evdev", folder).text, rules, error);
}
