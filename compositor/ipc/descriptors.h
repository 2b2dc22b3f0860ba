/* Open files. The usual limit of 1024 suits programs that use select, but no server. */
#pragma once

/* Raises the soft limit to the hard one, and leaves word of the old one in the environment. */
void descriptors_raise_limit(void);
/* For a descendant that is about to run a user's program. */
void descriptors_restore_limit(void);

/* Sets one aside for descriptors_accept. */
void descriptors_keep_spare(void);
/* As accept. With no descriptor left it turns the caller away, who would wait while we spin. */
int descriptors_accept(int socket);
