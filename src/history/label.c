/*
 * label.c
 *		Branches and tags, and the revisions that users write with them.
 */
#include "postgres.h"

#include "history/ancestry.h"
#include "history/commit.h"
#include "history/label.h"
#include "term/encoding.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#define LABEL_MAX_BYTES 255
#define MIN_PREFIX_DIGITS 4
#define HEAD_NAME ((ByteString){(const uint8 *) "HEAD", 4})

static bool
is_hex(ByteString text)
{
	for (uint32 i = 0; i < text.len; i++)
	{
		if (!isxdigit(text.data[i]))
			return false;
	}
	return true;
}

static bool
starts_suffix(uint8 c)
{
	return c == '~' || c == '^' || c == '@';
}

bool
label_is_valid(ByteString name)
{
	for (uint32 i = 0; i < name.len; i++)
	{
		if (name.data[i] <= ' ' || name.data[i] == 0x7F || starts_suffix(name.data[i]))
			return false;
	}
	return name.len > 0 && name.len <= LABEL_MAX_BYTES && bytes_are_text(name) &&
		   !string_equal(name, HEAD_NAME) && !(name.len == 2 * DIGEST_SIZE && is_hex(name));
}

bool
label_find(const History *history, ByteString name, Label *label)
{
	Record record;

	if (!label_is_valid(name) ||
		!record_get(history->oid, RECORD_LABEL, name, history->records, &record))
		return false;
	if (record.data.len != 1 + DIGEST_SIZE)
		report_damaged_history(history->oid, "A label cannot be read.");
	*label = (Label){name, record.data.data[0]};
	memcpy(&label->commit, record.data.data + 1, DIGEST_SIZE);
	return true;
}

static char *
for_message(ByteString utf8)
{
	return encoding_for_message((const char *) utf8.data, utf8.len);
}

void
label_check_name(ByteString name)
{
	if (!label_is_valid(name))
		ereport(ERROR, (errcode(ERRCODE_INVALID_NAME),
						errmsg("invalid name for a branch or a tag: \"%s\"", for_message(name)),
						errhint("Use 1 to %d bytes without spaces or any of ~^@, other than HEAD "
								"and a commit's whole name.",
								LABEL_MAX_BYTES)));
}

Label
label_get_branch(const History *history, ByteString name)
{
	Label label;

	if (!label_find(history, name, &label))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_OBJECT),
						errmsg("branch \"%s\" of \"%s\" does not exist", for_message(name),
							   history_name(history)),
						errhint("Create it with triple_branch().")));
	if (label.kind != LABEL_BRANCH)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is a tag, not a branch", for_message(name)),
						errhint("Start a branch from it with triple_branch().")));
	return label;
}

List *
label_list(const History *history)
{
	RecordScan *scan = record_scan_from(history->oid, RECORD_LABEL, NO_BYTES, history->records);
	List *labels = NIL;

	for (Record record; record_next(scan, &record);)
	{
		Label *label = palloc(sizeof(Label));

		if (label_find(history, bytes_of_varlena(PointerGetDatum(bytes_to_bytea(record.name))),
					   label))
			labels = lappend(labels, label);
	}
	record_scan_end(scan);
	return labels;
}

void
label_set(const History *history, const Label *label)
{
	uint8 data[1 + DIGEST_SIZE] = {label->kind};

	memcpy(data + 1, &label->commit, DIGEST_SIZE);
	record_replace(history->oid, RECORD_LABEL, label->name, (ByteString){data, sizeof(data)});
}

typedef struct Revision
{
	const History *history;
	ByteString text;
	uint32 position;
} Revision;

static _Noreturn void
report_unknown(const Revision *revision, const char *detail)
{
	ereport(ERROR, (errcode(ERRCODE_UNDEFINED_OBJECT),
					errmsg("revision \"%s\" of \"%s\" does not exist", for_message(revision->text),
						   history_name(revision->history)),
					errdetail("%s", detail),
					errhint("triple_labels() and triple_log() show what there is.")));
}

static _Noreturn void
report_syntax(const Revision *revision, uint32 position)
{
	ByteString rest = {revision->text.data + position, revision->text.len - position};

	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("invalid revision \"%s\"", for_message(revision->text)),
					errdetail("It cannot be read from \"%s\" on.", for_message(rest)),
					errhint("A name may be followed by ~N, ^N and @{timestamp}.")));
}

static Commit *
find_by_prefix(const Revision *revision, ByteString prefix)
{
	const History *history = revision->history;
	char digits[2 * DIGEST_SIZE];
	Digest id;
	int matches = 0;

	memset(digits, '0', sizeof(digits));
	for (uint32 i = 0; i < prefix.len; i++)
		digits[i] = (char) pg_ascii_tolower(prefix.data[i]);
	hex_decode(digits, sizeof(digits), (char *) id.bytes);

	RecordScan *scan =
		record_scan_from(history->oid, RECORD_COMMIT, digest_bytes(&id), history->records);

	for (Record record; matches < 2 && record_next(scan, &record); matches++)
	{
		const Digest *found = (const Digest *) record.name.data;

		if (record.name.len != DIGEST_SIZE || memcmp(digest_hex(found), digits, prefix.len) != 0)
			break;
		id = *found;
	}
	record_scan_end(scan);
	if (matches > 1)
		ereport(ERROR, (errcode(ERRCODE_AMBIGUOUS_PARAMETER),
						errmsg("revision \"%s\" of \"%s\" is ambiguous", for_message(prefix),
							   history_name(history)),
						errhint("Give more digits of the commit's name.")));
	return matches == 1 ? commit_get(history, &id) : NULL;
}

static Commit *
read_name(Revision *revision)
{
	ByteString text = revision->text;
	Commit *commit = NULL;
	Label label;

	while (revision->position < text.len && !starts_suffix(text.data[revision->position]))
		revision->position++;

	ByteString name = {text.data, revision->position};

	if (string_equal(name, HEAD_NAME))
		commit = revision->history->head;
	else if (label_find(revision->history, name, &label))
		commit = commit_get(revision->history, &label.commit);
	else if (name.len >= MIN_PREFIX_DIGITS && name.len <= 2 * DIGEST_SIZE && is_hex(name))
		commit = find_by_prefix(revision, name);
	if (commit == NULL)
		report_unknown(revision, "No branch, tag or commit has that name.");
	return commit;
}

/* 1 if there are no digits. */
static int64
read_count(Revision *revision)
{
	ByteString text = revision->text;
	uint32 start = revision->position;
	int64 count = 0;

	for (; revision->position < text.len && isdigit(text.data[revision->position]);
		 revision->position++)
		count = Min(count, PG_INT64_MAX / 100) * 10 + (text.data[revision->position] - '0');
	return revision->position > start ? count : 1;
}

static TimestampTz
read_timestamp(Revision *revision)
{
	const uint8 *start = revision->text.data + revision->position;
	const uint8 *end = memchr(start, '}', revision->text.len - revision->position);

	if (end == NULL || *start != '{')
		report_syntax(revision, revision->position - 1);
	revision->position += end + 1 - start;
	return DatumGetTimestampTz(DirectFunctionCall3(
		timestamptz_in, CStringGetDatum(utf8_to_cstring((ByteString){start + 1, end - start - 1})),
		ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
}

static Commit *
read_suffix(Revision *revision, Commit *commit)
{
	const History *history = revision->history;
	uint8 suffix = revision->text.data[revision->position++];

	if (!starts_suffix(suffix))
		report_syntax(revision, revision->position - 1);
	if (suffix == '@')
	{
		commit = ancestor_as_of(history, commit, read_timestamp(revision));
		if (commit == NULL)
			report_unknown(revision, "The history starts after that time.");
		return commit;
	}

	int64 count = read_count(revision);

	if (count > (suffix == '~' ? commit->depth : commit->nparents))
		report_unknown(revision, suffix == '~' ? "The history does not go back that far."
											   : "The commit does not have that many parents.");
	if (suffix == '~')
		return ancestor_at_depth(history, commit, commit->depth - count);
	return count == 0 ? commit : commit_get(history, &commit->parents[count - 1]);
}

Commit *
revision_resolve(const History *history, Datum text)
{
	Revision revision = {history, text_to_utf8(text)};
	Commit *commit = read_name(&revision);

	while (revision.position < revision.text.len)
		commit = read_suffix(&revision, commit);
	return commit;
}
