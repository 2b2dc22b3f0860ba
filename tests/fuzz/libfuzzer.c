/* A target as libFuzzer calls it. It first writes its seeds to the folder in MWS_FUZZ_SEEDS. */
#include "tests/fuzz/fuzz.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *seed_folder;

static void write_seed(struct mws_bytes seed)
{
	static int count;
	char path[PATH_MAX];
	snprintf(path, sizeof(path), "%s/seed-%d", seed_folder, ++count);
	FILE *file = fopen(path, "w");
	fuzz_check(file && fwrite(seed.data, 1, seed.size, file) == seed.size && fclose(file) == 0);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	fuzz_init();
	if ((seed_folder = getenv("MWS_FUZZ_SEEDS")))
		fuzz_harvest(write_seed);
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_run((struct mws_bytes){ data, size });
	return 0;
}
