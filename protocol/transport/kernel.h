/*
 * Sockets of the kernel's own SCTP, one for each association. None blocks. A socket that is bound
 * to no single address offers the peer all of the machine's, and closing one sends ABORT.
 */
#pragma once

#include "protocol/transport/udp.h"

#define MWS_KERNEL_LACKS_SCTP \
	"this machine's kernel has no SCTP; load it with modprobe sctp, or set Transport to auto"

/* Whether this kernel has SCTP. Asking may load its module. */
bool mws_kernel_has_sctp(void);

/* Each gives -1, with errno set, on failure. */
int mws_kernel_connect(const union mws_address *peer);
/* Gives local the port that was picked, if it had none. */
int mws_kernel_listen(union mws_address *local);
/* peer is the one address that the cookie has proved. */
int mws_kernel_accept(int listener, union mws_address *peer);
