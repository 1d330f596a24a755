FUZZ_SOURCES_document = test/fuzz/server_stub.c $(wildcard src/rdf/*.h src/rdf/xml/*.[ch]) \
	$(addprefix src/rdf/,decompress.c format.c lines.c parser.c plain_line.c problem.c reader.c \
		scope.c serd_bridge.c shield.c sniff.c source.c token.c transcode.c turtle.c window.c) \
	$(addprefix src/term/,iri.c syntax.c term.c xsd.c xsd_number.c xsd_time.c)
FUZZ_LIBRARIES_document = serd-0 raptor2 libxml-2.0 zlib libzstd
FUZZ_FLAGS_document = -D_GNU_SOURCE -Wno-ignored-attributes -isystem $(includedir_server) \
	-L$(pkglibdir) -L$(libdir) -lpgcommon -lpgport \
	$(shell pkg-config --cflags --libs $(FUZZ_LIBRARIES_document)) -lbz2 -lm

# The W3C's documents are seeds, once `make test-w3c` has unpacked them.
FUZZ_ARGS_document = -dict=test/fuzz/document.dict -max_len=2000 -timeout=20 $(wildcard build/w3c/rdf)
