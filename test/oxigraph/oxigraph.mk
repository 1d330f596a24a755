# make test-oxigraph: seeded random SPARQL, compared with an independent engine from npm.

TEST_SUITES += oxigraph
OXIGRAPH_VERSION = 0.5.11
OXIGRAPH_SEED ?= 1
OXIGRAPH_ROUNDS ?= 30
OXIGRAPH = build/oxigraph-$(OXIGRAPH_VERSION)

$(OXIGRAPH)/installed:
	@$(call npm_install,oxigraph@$(OXIGRAPH_VERSION))

.PHONY: test-oxigraph
test-oxigraph: export SANDBOX := $(or $(SANDBOX),oxigraph)
test-oxigraph: $(OXIGRAPH)/installed
	@test/sandbox stage
	@test/sandbox start -c fsync=off && trap 'test/sandbox stop' EXIT && \
		node test/oxigraph/compare.mjs $(OXIGRAPH) $(OXIGRAPH_SEED) $(OXIGRAPH_ROUNDS) \
		test/sandbox run psql
