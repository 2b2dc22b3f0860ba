/* A target as a unit test, for any compiler. */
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

int main(void)
{
	fuzz_init();
	fuzz_harvest(keep_seed);
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_seed_is_taken_whole),
		cmocka_unit_test(test_damaged_seeds_do_no_harm),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
