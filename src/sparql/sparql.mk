# The generated parser and scanner.  PGXS has the rules that make them.
SPARQL_GENERATED = src/sparql/gram.c src/sparql/scan.c

SOURCES := $(sort $(SOURCES) $(SPARQL_GENERATED))
EXTRA_CLEAN += $(SPARQL_GENERATED) src/sparql/gram.h

# PGXS knows of these only if the machine that built the server had them.
override BISON := $(or $(BISON),bison)
override FLEX := $(or $(FLEX),flex)

src/sparql/gram.c: BISONFLAGS += -d
src/sparql/gram.h: src/sparql/gram.c
	touch $@

src/sparql/scan.o src/sparql/tokens.o src/sparql/parser.o: src/sparql/gram.h

.SECONDARY: $(SPARQL_GENERATED)

# Letter case and regular expressions follow Unicode, not the locale.
PG_CPPFLAGS += $(shell pkg-config --cflags icu-uc icu-i18n)
SHLIB_LINK += $(shell pkg-config --libs icu-uc icu-i18n)
