/* Confining a greeter's two processes, which take input from somebody who has not logged in. */
#pragma once

#include "protocol/util/log.h"

/*
 * Call it before making any thread. Root becomes account mws-greeter. The process can then not be
 * traced or dumped, nor start a program, make a socket, or signal or trace another.
 */
bool confine_greeter(struct mws_error *error);
