# shellcheck shell=bash
# For the suites that are shell scripts to source.

failures=0

# check NAME COMMAND...: reports whether the command succeeds.
check() {
	if "${@:2}"; then
		echo "ok - $1"
	else
		echo "not ok - $1"
		failures=$((failures + 1))
	fi
}

# same ACTUAL EXPECTED
same() {
	diff -u --label expected --label actual <(echo "$2") <(echo "$1")
}

all_passed() {
	[ $failures = 0 ]
}
