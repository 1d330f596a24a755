EXTENSION = triplestore
MODULE_big = triplestore

# The layers have rules of their own, which are read before those of PGXS.
.DEFAULT_GOAL = all

SOURCES = $(sort $(wildcard src/*.c src/*/*.c))
OBJS = $(SOURCES:.c=.o)

# The script of 1.0 is the numbered parts, in order. Each later version is an upgrade script on top.
SQL_PARTS = $(sort $(wildcard sql/install/[0-9]*.sql))
DATA_built = sql/install/$(EXTENSION)--1.0.sql
DATA = $(wildcard sql/install/$(EXTENSION)--*--*.sql)

REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=triplestore --encoding=UTF8 --no-locale

ISOLATION = $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
ISOLATION_OPTS = --load-extension=triplestore --encoding=UTF8 --no-locale --inputdir=test/isolation

TAP_TESTS = 1
PROVE_TESTS = test/t/*.pl
PROVE_FLAGS = -I test/t/lib

PG_CPPFLAGS = -Isrc $(shell pkg-config --cflags serd-0)
SHLIB_LINK = -lm -lroaring $(shell pkg-config --libs serd-0)

# Bind our own names within the library: they cannot clash with the server's, and calls are direct.
PG_CFLAGS = -fno-semantic-interposition
SHLIB_LINK += -Wl,-Bsymbolic

# The kernels are slow without it, however the server was built. OPTIMIZE=-O0 suits a debugger.
OPTIMIZE = -O2
PG_CFLAGS += $(OPTIMIZE)

EXTRA_CLEAN = $(OBJS:.o=.d) build

PG_CONFIG ?= pg_config
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))

ifdef PGXS
# Each layer's own build rules.
-include $(sort $(wildcard src/*/*.mk))

override with_llvm = no
include $(PGXS)

override CFLAGS += -Wno-declaration-after-statement -MMD -MP
-include $(OBJS:.o=.d)

# Objects that were compiled for another server are out of date.
SERVER_STAMP = build/server$(subst /,-,$(includedir_server))-$(VERSION_NUM)
$(OBJS) $(MODULES:=.o) $(RDFXML_PARTS): $(SERVER_STAMP)
$(SERVER_STAMP):
	@mkdir -p $(@D) && rm -f $(@D)/server-* && touch $@

$(DATA_built): $(SQL_PARTS)
	cat $^ > $@

# PGXS installs a module without its folder, but would look for it with the folder.
.PHONY: uninstall-modules
uninstall: uninstall-modules
uninstall-modules:
	rm -f $(addprefix '$(DESTDIR)$(pkglibdir)'/,$(notdir $(MODULES:=$(DLSUFFIX))))

include $(sort $(wildcard test/*.mk test/*/*.mk))
else
# The commands in these files install PostgreSQL, then run make again.
all install uninstall installcheck:
	$(error $(PG_CONFIG) finds no server headers: set PG_CONFIG, or run "test/install-packages build")

include test/test.mk test/bench/bench.mk test/packaging/packaging.mk test/shards/shards.mk \
	test/versions/versions.mk
endif

include packaging/packaging.mk
