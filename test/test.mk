# The commands that work on a fresh machine, and the suites that PostgreSQL's own drivers run.
# Any test/*/*.mk adds a suite to `make test` with "TEST_SUITES += NAME" and a target test-NAME.

# The data sets and published suites that are too large to keep here.
SHARED ?= ../shared
export PG_CONFIG

BUILT_IN_SUITES = tap regress isolation
SUITES = $(BUILT_IN_SUITES) $(sort $(TEST_SUITES))

# A recipe that installs an npm package into its target's folder.
npm_install = mkdir -p $(@D) && npm install --silent --prefix $(@D) --no-save --no-package-lock \
	--no-audit --no-fund --ignore-scripts $(1) && touch $@

.PHONY: test test-sanitize test-valgrind lint stage run-suites $(addprefix test-,$(BUILT_IN_SUITES))

test:
	@test/install-packages build demo test
	@$(MAKE) -s -j"$$(nproc)" all
	@$(MAKE) -s run-suites

test-sanitize test-valgrind: test-%:
	@test/install-packages build demo test $*
	@test/instrumented $* SHARED=$(abspath $(SHARED))

lint:
	@test/install-packages build lint
	@$(MAKE) -s -k -j"$$(nproc)" run-linters

stage:
	@test/sandbox stage

run-suites:
	@TAP_JOBS=$${TAP_JOBS:-2} test/run-suites $(SUITES)

$(addprefix test-,$(BUILT_IN_SUITES)): test-%: stage
	@test/sandbox $* $(TESTS)
