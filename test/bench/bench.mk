# What runs on the benchmark's data sets: the benchmark, the demo and the check of answers.
# Each installs what it needs first, so this file is read even when PostgreSQL is missing.

TEST_SUITES += answers

.PHONY: bench demo psql test-answers

bench:
	@test/install-packages build demo bench
	@test/bench/run --shared=$(SHARED) $(if $(SMALL),--small) $(if $(AMEND),--amend) $(SECTIONS)

demo psql:
	@test/install-packages build demo
	@test/bench/demo $(if $(filter psql,$@),--prompt)

test-answers:
	@test/bench/check-answers $(SHARED)
