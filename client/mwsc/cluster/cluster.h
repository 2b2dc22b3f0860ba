/* mwsc --slurm: the host is a login node, and each session is a job whose id it shares. */
#pragma once

#include "client/mwsc/options.h"
#include "protocol/trust/identity.h"

/* Starts or resumes the session that options lead to, and returns mwsc's exit status. */
typedef int cluster_runner(const struct options *options, const struct mws_identity *device,
			   struct mws_error *failure);

/* Lists or ends jobs, or else calls run with the way to one. Returns mwsc's exit status. */
int cluster_run(const struct options *options, const struct mws_identity *device,
		cluster_runner *run, struct mws_error *failure);
