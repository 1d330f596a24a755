FUZZ_SOURCES_sparql = test/fuzz/server_stub.c test/fuzz/node_stub.c $(wildcard src/sparql/*.h) \
	$(addprefix src/sparql/,algebra.c ast_build.c builtin.c gram.c name_table.c optimize.c \
		optimize_filter.c parser.c query_text.c scan.c tokens.c) \
	$(wildcard src/sparql/translate*.c) \
	$(addprefix src/term/,iri.c make.c syntax.c term.c xsd.c xsd_number.c xsd_time.c)
FUZZ_FLAGS_sparql = -D_GNU_SOURCE -Wno-ignored-attributes -Wno-unused-function \
	-isystem $(includedir_server) -L$(pkglibdir) -L$(libdir) -lpgcommon -lpgport -lm

# The W3C's queries are seeds, once `make test-w3c` has unpacked them.
FUZZ_ARGS_sparql = -dict=test/fuzz/sparql.dict -max_len=1000 -timeout=20 $(wildcard build/w3c/sparql)
