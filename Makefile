EXTENSION = triplestore
EXTVERSION = 1.0
MODULE_big = triplestore

SOURCES = $(sort $(wildcard src/*.c src/*/*.c))
OBJS = $(SOURCES:.c=.o)

# The install script is the numbered parts, in order.
SQL_PARTS = $(sort $(wildcard sql/install/[0-9]*.sql))
DATA_built = sql/install/$(EXTENSION)--$(EXTVERSION).sql

REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=triplestore --encoding=UTF8 --no-locale

PG_CPPFLAGS = -Isrc $(shell pkg-config --cflags serd-0)
SHLIB_LINK = -lroaring $(shell pkg-config --libs serd-0)
EXTRA_CLEAN = $(OBJS:.o=.d) build

# Each layer's own build and test rules.
-include $(sort $(wildcard src/*/*.mk))

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
override with_llvm = no
include $(PGXS)

override CFLAGS += -Wno-declaration-after-statement -MMD -MP
-include $(OBJS:.o=.d)

$(DATA_built): $(SQL_PARTS)
	cat $^ > $@

-include $(sort $(wildcard test/*.mk test/*/*.mk))
