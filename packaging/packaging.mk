# The Debian package and the source archive, both written to build/.

RELEASE = $(shell packaging/meta version)
DIST = $(EXTENSION)-$(RELEASE)

.PHONY: deb dist

deb:
	@test/install-packages build deb
	@packaging/build-deb

dist:
	@git diff --quiet HEAD || { echo "The archive is made from a commit: commit first." >&2; exit 1; }
	@mkdir -p build
	git archive --prefix=$(DIST)/ --output=build/$(DIST).zip HEAD
