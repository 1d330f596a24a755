# The linters behind `make lint`. FILES narrows them to some files.

FILES = $(wildcard $(shell git ls-files --cached --others --exclude-standard))

scripts_for = $(shell awk 'FNR == 1 && /^\#!.*$(1)/ { print FILENAME } { nextfile }' $(FILES) </dev/null)
LINT_C = $(filter %.c %.h,$(FILES))
LINT_SHELL = $(filter %.sh,$(FILES)) $(call scripts_for,sh$$)
LINT_PERL = $(sort $(filter %.pl %.pm,$(FILES)) $(call scripts_for,perl))
LINT_PYTHON = $(sort $(filter %.py,$(FILES)) $(call scripts_for,python))
LINT_JAVA = $(filter %.java,$(FILES))
LINT_JAVASCRIPT = $(filter %.mjs,$(FILES))

LINTERS = lint-layers lint-format lint-shell lint-perl lint-python lint-java lint-javascript lint-c
.PHONY: run-linters $(LINTERS) lint-c-files

run-linters: $(LINTERS)

lint-layers:
	test/check-layers $(includedir_server)

lint-format:
	$(if $(LINT_C),clang-format --dry-run --Werror $(LINT_C))

lint-shell:
	$(if $(LINT_SHELL),shellcheck --external-sources $(LINT_SHELL))

lint-perl:
	$(if $(LINT_PERL),perlcritic --quiet --gentle $(LINT_PERL))

# A folder at a time, because scripts import their neighbours.
lint-python:
	$(if $(LINT_PYTHON),/usr/bin/python3 -m flake8 --max-line-length=100 $(LINT_PYTHON))
	status=0; $(foreach folder,$(sort $(dir $(LINT_PYTHON))), \
		MYPYPATH=test/bench /usr/bin/python3 -m mypy --config-file=test/mypy.ini \
			$(foreach file,$(LINT_PYTHON),$(if $(filter $(folder),$(dir $(file))),$(file))) \
			|| status=1;) exit $$status

lint-java:
	$(if $(LINT_JAVA),javac -Xlint -Werror -d build/lint/java $(LINT_JAVA))

lint-javascript:
	$(foreach file,$(LINT_JAVASCRIPT),node --check $(file) &&) true

# The build comes first, for its generated headers. A file that passed is not checked
# again until it or one of its headers changes.
lint-c: all
	$(MAKE) lint-c-files LINT_STAMPS="$(patsubst %.c,build/lint/%.ok,$(filter %.c,$(FILES)))"

lint-c-files: $(LINT_STAMPS)

LINT_CPPFLAGS = $(patsubst -I/%,-isystem /%,$(CPPFLAGS))

# libFuzzer has no C header that declares its entry points.
build/lint/test/fuzz/%.ok: override CFLAGS += -Wno-missing-prototypes

build/lint/%.ok: %.c .clang-tidy
	mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CPPFLAGS) -Werror -g0 -MT $@ -S -o $(@:.ok=.s) $<
	clang-tidy --quiet $< -- $(LINT_CPPFLAGS) -fno-caret-diagnostics
	touch $@

-include $(LINT_STAMPS:.ok=.d)
