/* Opcodes that pass between the workstation's own processes, and never cross the network. */
#pragma once

#include <mws_protocol.h>

#define MWS_BUDGET_SLACK 1024

enum mws_internal_opcode {
	/* mwsd and the listener */
	MWS_LISTEN = MWS_OPCODE_PRIVATE_FIRST,
	MWS_LISTENING,
	MWS_LINK_STARTED,

	/* mwsd and a link */
	MWS_LINK_SIGN = 920,
	MWS_LINK_SIGNATURE,
	MWS_LINK_SECURED,
	MWS_LINK_ATTACH,

	/* a link and a session */
	MWS_BUDGET = 940,

	/* mwsd, a monitor and its session */
	MWS_ATTACH = 960,
	MWS_ATTACHMENT_GONE,
};
