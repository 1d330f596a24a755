FUZZ_SOURCES_history = $(FUZZ_SOURCES_document) $(wildcard src/history/*.h) src/storage/local_terms.c \
	$(addprefix src/history/,chunk.c commit_format.c patch_parser.c)
FUZZ_FLAGS_history = $(FUZZ_FLAGS_document)
FUZZ_ARGS_history = -dict=test/fuzz/history.dict -max_len=1000 -timeout=20
