FUZZ_SOURCES_event = test/fuzz/server_stub.c src/storage/event.c src/storage/event.h
FUZZ_FLAGS_event = -D_GNU_SOURCE -Wno-ignored-attributes -isystem $(includedir_server) \
	-L$(pkglibdir) -L$(libdir) -lpgcommon -lpgport -lm
FUZZ_ARGS_event = -max_len=8192 -len_control=0
