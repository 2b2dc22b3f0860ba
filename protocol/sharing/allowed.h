/* All that passes between a guest and a session. A message that is not listed here is closed. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* What only a guest with control may send. */
bool mws_guest_is_input(uint16_t type);
/* That included. */
bool mws_guest_may_send(uint16_t type);
bool mws_guest_may_receive(uint16_t type);
