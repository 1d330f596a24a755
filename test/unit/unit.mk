# make test-unit: every test/unit/*_test.c, linked with the codec and run under sanitizers.
# UNIT=name runs name_test.c alone.

UNIT ?= $(patsubst test/unit/%_test.c,%,$(sort $(wildcard test/unit/*_test.c)))
TEST_SUITES += unit

UNIT_CFLAGS = -std=gnu11 -O1 -g -Wall -Wextra -Werror -Isrc \
	-fsanitize=address,undefined -fno-sanitize-recover=all
UNIT_HEADERS = $(wildcard src/codec/*.h test/unit/*.h)
UNIT_OBJS = $(patsubst src/codec/%.c,build/unit/%.o,$(wildcard src/codec/*.c))

$(UNIT_OBJS): build/unit/%.o: src/codec/%.c $(UNIT_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(UNIT_CFLAGS) -c -o $@ $<

build/unit/%_test: test/unit/%_test.c $(UNIT_OBJS) $(UNIT_HEADERS)
	$(CC) $(UNIT_CFLAGS) -o $@ $< $(UNIT_OBJS)

.PHONY: test-unit
test-unit: $(UNIT:%=build/unit/%_test)
	@set -e; for test in $^; do $$test; echo "ok $$test"; done
