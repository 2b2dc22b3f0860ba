#include "compositor/audio/settings.h"

#include "compositor/audio/daemons.h"
#include "compositor/audio/sockets.h"

/*
 * A whole file, so that nothing is taken from the workstation's own. It names no library that can
 * open a card. The graph takes the rate of the first program to play, and so need not resample it.
 */
static const char pipewire[] =
	"context.properties = {\n"
	"  core.daemon = true\n"
	"  core.name = " AUDIO_NATIVE_SOCKET "\n"
	"  link.max-buffers = 16\n"
	"  default.clock.rate = 48000\n"
	"  default.clock.allowed-rates = [ 44100 48000 96000 ]\n"
	/* Cycles are rounded down to a power of two: these give 1024 at 44.1 kHz as well. */
	"  default.clock.quantum = 1120\n"
	"  default.clock.max-quantum = 1120\n"
	"  default.clock.min-quantum = 128\n"
	"}\n"
	"context.spa-libs = {\n"
	"  audio.convert.* = audioconvert/libspa-audioconvert\n"
	"  support.* = support/libspa-support\n"
	"}\n"
	"context.modules = [\n"
	"  { name = libpipewire-module-rt flags = [ ifexists nofail ] }\n"
	"  { name = libpipewire-module-protocol-native args = { sockets = [\n"
	"    { name = " AUDIO_NATIVE_SOCKET " } { name = " DAEMONS_MANAGER_SOCKET " } ] } }\n"
	"  { name = libpipewire-module-access args = { access.socket = {\n"
	"    " AUDIO_NATIVE_SOCKET " = default " DAEMONS_MANAGER_SOCKET " = unrestricted } } }\n"
	"  { name = libpipewire-module-profiler }\n"
	"  { name = libpipewire-module-metadata }\n"
	"  { name = libpipewire-module-spa-node-factory }\n"
	"  { name = libpipewire-module-client-node }\n"
	"  { name = libpipewire-module-adapter }\n"
	"  { name = libpipewire-module-link-factory }\n"
	"  { name = libpipewire-module-session-manager }\n"
	"]\n"
	"context.objects = [\n"
	"  { factory = spa-node-factory args = {\n"
	"    factory.name = support.node.driver node.name = Dummy-Driver\n"
	"    node.group = pipewire.dummy priority.driver = 200000 } }\n"
	"  { factory = spa-node-factory args = {\n"
	"    factory.name = support.node.driver node.name = Freewheel-Driver\n"
	"    node.group = pipewire.freewheel node.freewheel = true priority.driver = 190000 } }\n"
	"]\n";

/* Policy alone: no monitor of cards, Bluetooth or cameras. */
static const char wireplumber[] = "wireplumber.profiles = {\n"
				  "  " SETTINGS_WIREPLUMBER_PROFILE " = {\n"
				  "    inherits = [ policy mixin.systemwide-session ]\n"
				  "  }\n"
				  "}\n";

static const char pulse[] = "context.properties = { pulse.cmd.always-sink = false }\n"
			    "pulse.properties = { server.address = [ \"unix:native\" ] }\n";

const struct settings_file settings_files[] = {
	{ "pipewire/" SETTINGS_PIPEWIRE_FILE, pipewire },
	{ "pipewire/pipewire-pulse.conf.d/zz-mws.conf", pulse },
	{ "wireplumber/wireplumber.conf.d/zz-mws.conf", wireplumber },
	{ 0 },
};
