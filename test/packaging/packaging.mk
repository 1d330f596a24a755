# make test-build: what the build installs, and the processors that it runs on.
# make test-packages: the README's commands and each way to install, on clean systems. It is slow,
# and no part of `make test`.

TEST_SUITES += build
TESTER = root

.PHONY: test-build test-packages

test-build: stage
	@status=0; for check in install processor; do test/packaging/check-$$check || status=1; done; \
		exit $$status

test-packages:
	@test/packaging/clean-roots $(abspath $(SHARED)) $(TESTER) \
		'$(if $(filter command line,$(origin SUITES)),$(SUITES))' $(STORIES)
