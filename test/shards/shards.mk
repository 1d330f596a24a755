# A coordinator with two shards on loopback: a prompt on it, and its tests.

TEST_SUITES += shards
SHARDS_SEED ?= 1
SHARDS_ROUNDS ?= 12

.PHONY: shards test-shards

shards test-shards: export PYTHONPATH := test/bench

shards:
	@test/install-packages build demo
	@test/shards/prompt

test-shards:
	@test/shards/check $(SHARDS_SEED) $(SHARDS_ROUNDS)
