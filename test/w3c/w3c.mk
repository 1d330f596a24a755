# make test-w3c: the W3C's suites, through SQL. TESTS is a regular expression that picks some.

TEST_SUITES += w3c
W3C_ARCHIVE = $(SHARED)/data/w3c-rdf-tests.tar.zst

.PHONY: test-w3c
ifeq ($(wildcard $(W3C_ARCHIVE)),)
test-w3c:
	@echo "skipped: the W3C suites need $(W3C_ARCHIVE); set SHARED"
else
build/w3c/unpacked: $(W3C_ARCHIVE)
	@mkdir -p $(@D)
	@tar -C $(@D) --zstd --no-same-owner -xf $< && touch $@

# On a server of its own, so that one which is already running is left alone.
test-w3c: export SANDBOX := $(or $(SANDBOX),w3c)
test-w3c: build/w3c/unpacked
	@test/sandbox stage
	@test/sandbox start -c fsync=off && trap 'test/sandbox stop' EXIT && \
		python3 -B test/w3c/run.py build/w3c --psql 'test/sandbox run psql' --only '$(TESTS)'
endif
