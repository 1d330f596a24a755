SHLIB_LINK += -lz -lbz2 -lzstd

# RDF/XML is a module of its own, so that only those who read it load Raptor.
RDFXML = src/rdf/xml/triplestore_rdfxml
RDFXML_PARTS = src/rdf/xml/xml_filter.o src/rdf/xml/xml_guard.o
RDFXML_LIBRARIES = raptor2 libxml-2.0

MODULES += $(RDFXML)
PG_CPPFLAGS += $(shell pkg-config --cflags $(RDFXML_LIBRARIES))
EXTRA_CLEAN += $(RDFXML_PARTS) src/rdf/xml/*.d

# The module calls these layers of the main library, so PGXS must not hide their symbols.
src/rdf/%.o src/term/%.o: override CFLAGS += -fvisibility=default

$(RDFXML).so: $(RDFXML_PARTS)
$(RDFXML).so: LDFLAGS_SL += $(RDFXML_PARTS) $(shell pkg-config --libs $(RDFXML_LIBRARIES))

-include $(wildcard src/rdf/xml/*.d)
