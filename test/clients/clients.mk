# make test-clients: the programs in examples/, each with its own driver.

TEST_SUITES += clients

# From npm, since Debian's node-pg cannot be installed beside a Node.js from elsewhere.
NODE_PG_VERSION = 8.23.1
NODE_PG = build/node-pg-$(NODE_PG_VERSION)

$(NODE_PG)/installed:
	@$(call npm_install,pg@$(NODE_PG_VERSION))

.PHONY: test-clients
test-clients: export SANDBOX := $(or $(SANDBOX),clients)
test-clients: $(NODE_PG)/installed
	@test/sandbox stage
	@test/clients/run $(NODE_PG)
