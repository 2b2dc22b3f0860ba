#include "tests/e2e/tools/watch.h"

#include <stdio.h>
#include <string.h>
#include <wayland-client.h>

static int say_event(const void *data, void *proxy, uint32_t opcode, const struct wl_message *event,
		     union wl_argument *argument)
{
	const char *name = strchr(wl_proxy_get_class(proxy), '_') + 1;
	const char *version = strstr(name, "_v");
	printf("%.*s.%s", (int)(version ? version - name : (ptrdiff_t)strlen(name)), name,
	       event->name);
	for (const char *type = event->signature; *type; type++) {
		if (*type == 'i')
			printf(" %d", argument->i);
		else if (*type == 'u')
			printf(" %u", argument->u);
		else if (*type == 'f')
			printf(" %g", wl_fixed_to_double(argument->f));
		else if (*type == 's')
			printf(" %s", argument->s ? argument->s : "");
		else if (*type == 'n')
			watch(argument->o);
		argument += *type >= 'a';
	}
	putchar('\n');
	fflush(stdout);
	return 0;
}

void *watch(void *proxy)
{
	wl_proxy_add_dispatcher(proxy, say_event, NULL, NULL);
	return proxy;
}
