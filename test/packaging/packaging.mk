# make test-build: what the build installs, and the processors that it runs on.

TEST_SUITES += build

.PHONY: test-build
test-build: stage
	@status=0; for check in install processor; do test/packaging/check-$$check || status=1; done; \
		exit $$status
