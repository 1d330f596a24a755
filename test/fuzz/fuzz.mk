# make fuzz: run every test/fuzz/NAME_fuzz.c under libFuzzer for FUZZ_SECONDS; FUZZ=NAME runs one.
#
# A target is linked with the codec.  In a test/fuzz/NAME.mk it may also set
#   FUZZ_SOURCES_NAME   more sources
#   FUZZ_FLAGS_NAME     compiler and linker flags
#   FUZZ_ARGS_NAME      libFuzzer options and directories of seeds

FUZZ ?= $(patsubst test/fuzz/%_fuzz.c,%,$(sort $(wildcard test/fuzz/*_fuzz.c)))
FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ_CFLAGS = -std=gnu11 -O1 -g -Wall -Isrc \
	-fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all

.SECONDEXPANSION:
.PRECIOUS: build/fuzz/%_fuzz
build/fuzz/%_fuzz: test/fuzz/%_fuzz.c $(wildcard src/codec/*.[ch] test/unit/*.h) $$(FUZZ_SOURCES_$$*)
	@mkdir -p $(@D)
	$(FUZZ_CC) $(FUZZ_CFLAGS) -o $@ $(filter %.c,$^) $(FUZZ_FLAGS_$*)

fuzz-%: build/fuzz/%_fuzz
	@mkdir -p build/fuzz/$*-corpus
	$< -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/fuzz/$*- \
		build/fuzz/$*-corpus $(FUZZ_ARGS_$*)

.PHONY: fuzz
fuzz: $(FUZZ:%=fuzz-%)
