# The parts of the term layer that need no server.
build/unit/syntax_test: test/unit/syntax_test.c src/term/syntax.c src/term/iri.c src/term/syntax.h \
		src/term/xsd.h
	@mkdir -p $(@D)
	$(CC) $(UNIT_CFLAGS) -o $@ $(filter %.c,$^)
