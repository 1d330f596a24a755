# The make targets that releases have promised. The TAP tests `interface` and `stored` check the rest.

TEST_SUITES += targets
.PHONY: test-targets

test-targets:
	@test/releases/check-targets
