/* A target as a unit test, for any compiler. Its arguments are further inputs, by full path. */
#include "protocol/util/lines.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

enum {
	MAX_SEEDS = 512,
	MUTANTS = 400,
};

static struct mws_bytes seeds[MAX_SEEDS];
static size_t seed_count;
static char **files;

static uint8_t *copy(struct mws_bytes bytes)
{
	uint8_t *space = malloc(bytes.size);
	fuzz_check(space);
	return memcpy(space, bytes.data, bytes.size);
}

static void keep_seed(struct mws_bytes seed)
{
	fuzz_check(seed_count < MAX_SEEDS);
	seeds[seed_count++] = (struct mws_bytes){ copy(seed), seed.size };
}

/* Or the search would start from inputs that stop at the first check. */
static void test_every_seed_is_taken_whole(void **state)
{
	assert_true(seed_count > 0);
	for (size_t i = 0; i < seed_count; i++)
		if (!fuzz_run(seeds[i]))
			fail_msg("seed %zu is refused", i + 1);
}

static void test_damaged_seeds_do_no_harm(void **state)
{
	uint64_t random = 1;
	int refused = 0;
	for (size_t i = 0; seed_count && i < MUTANTS; i++) {
		struct mws_bytes seed = seeds[i % seed_count];
		uint8_t *mutant = copy(seed);
		for (int changes = random_between(&random, 1, 4); changes; changes--)
			random_fill(&random, mutant + random_next(&random) % seed.size, 1);
		size_t size = i % 5 ? seed.size : random_next(&random) % seed.size;
		refused += !fuzz_run((struct mws_bytes){ mutant, size });
		free(mutant);
	}
	assert_true(refused > 0);
}

static void test_stored_inputs_do_no_harm(void **state)
{
	for (char **path = files; *path; path++) {
		size_t size;
		struct mws_error error;
		char *input = mws_file_read(*path, &size, &error);
		if (!input)
			fail_msg("%s", error.text);
		fuzz_run((struct mws_bytes){ (const uint8_t *)input, size });
		free(input);
	}
}

int main(int argc, char **argv)
{
	files = argv + 1;
	fuzz_init();
	fuzz_harvest(keep_seed);
	const struct CMUnitTest own[] = {
		cmocka_unit_test(test_every_seed_is_taken_whole),
		cmocka_unit_test(test_damaged_seeds_do_no_harm),
	};
	const struct CMUnitTest stored[] = { cmocka_unit_test(test_stored_inputs_do_no_harm) };
	return *files ? cmocka_run_group_tests(stored, NULL, NULL)
		      : cmocka_run_group_tests(own, NULL, NULL);
}
