/* Which SCTP to speak: the Transport option of both ends. */
#pragma once

enum mws_stacks {
	MWS_STACKS_AUTO, /* both, with UDP preferred */
	MWS_STACKS_UDP,
	MWS_STACKS_KERNEL,
};

/* The option's words, in that order. */
#define MWS_STACKS_NAMES "auto", "udp", "sctp"
