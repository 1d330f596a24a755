FUZZ_SOURCES_term = $(addprefix src/term/,parse.c syntax.c iri.c xsd.c xsd_number.c xsd_time.c)
FUZZ_FLAGS_term = -lm
FUZZ_ARGS_term = -dict=test/fuzz/term.dict -max_len=1200
