# make test-versions: `make test` in a root of each of these Debian suites, and then pg_upgrade
# from this machine's PostgreSQL to that of each. It is not part of `make test`.

DEBIAN_SUITES ?= trixie sid

.PHONY: test-versions
test-versions:
	@test/install-packages build roots
	@test/versions/run $(SHARED) "$(DEBIAN_SUITES)" SUITES="$(SUITES)" TESTS="$(TESTS)"
