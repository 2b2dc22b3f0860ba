#include "compositor/session/gpu/choice.h"
#include "tests/unit/scratch.h"

static struct gpu_node nodes[MAX_GPUS];

static void add_gpu(int number, const char *device)
{
	scratch_run("mkdir -p dri sys/renderD%d devices/%s && touch dri/renderD%d &&"
		    "ln -s ../../devices/%s sys/renderD%d/device",
		    number, device, number, device, number);
}

/* The last digit of each node, in the order that a session tries them. */
static const char *order(const char *setting, uint32_t session_id)
{
	static char digits[MAX_GPUS + 1];
	size_t count = gpu_list(nodes, setting, "dri", "sys");
	gpu_order(nodes, count, session_id);
	for (size_t i = 0; i < count; i++)
		digits[i] = nodes[i].path[strlen(nodes[i].path) - 1];
	digits[count] = '\0';
	return digits;
}

static void test_a_machine_without_one_has_none(void **state)
{
	assert_string_equal(order(NULL, 1), "");
}

static void test_sessions_take_the_discrete_ones_in_turn(void **state)
{
	add_gpu(130, "0000:00:02.0");
	add_gpu(131, "0000:0c:00.0");
	scratch_write("devices/0000:0c:00.0/mem_info_vram_total", "536870912\n");
	assert_string_equal(order(NULL, 0), "01");
	assert_string_equal(order(NULL, 1), "10");

	add_gpu(132, "0000:03:00.0");
	scratch_write("devices/0000:03:00.0/mem_info_vram_total", "17163091968\n");
	add_gpu(133, "ff9a0000.gpu");
	add_gpu(134, "0001:65:00.1");
	assert_string_equal(order("", 6), "24013");
	assert_string_equal(order("Auto", 7), "42013");
	assert_string_equal(nodes[0].pci_tag, "pci-0001_65_00_1");
	assert_string_equal(nodes[4].pci_tag, "");
	assert_string_equal(order("NONE", 7), "");
}

static void test_named_ones_are_equals_and_may_have_colons(void **state)
{
	add_gpu(130, "0000:00:02.0");
	add_gpu(131, "0000:03:00.0");
	add_gpu(132, "0000:04:00.0");
	scratch_run("ln -s renderD130 dri/pci-0000:00:02.0-render0");
	const char *here = *state;
	char setting[1024];
	snprintf(setting, sizeof(setting),
		 "%s/dri/pci-0000:00:02.0-render0:/%0300d:/missing:%s/dri/renderD132", here, 0,
		 here);
	assert_string_equal(order(setting, 0), "02");
	assert_string_equal(nodes[0].pci_tag, "pci-0000_00_02_0");
	assert_string_equal(order(setting, 1), "20");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(test_a_machine_without_one_has_none),
		scratch_test(test_sessions_take_the_discrete_ones_in_turn),
		scratch_test(test_named_ones_are_equals_and_may_have_colons),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
