"""Readers of SPARQL results, for the expected files and for what sparql_document() writes."""
import csv
import io
import json
import re
from decimal import Decimal, InvalidOperation
from typing import Callable, NamedTuple, Optional, Union
from xml.etree import ElementTree

from ntriples import Term, TermRow, literal, parse_term

XSD = "http://www.w3.org/2001/XMLSchema#"
RESULTS = "{http://www.w3.org/2005/sparql-results#}"
RESULT_SET = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
KINDS = {"uri": "iri", "bnode": "blank"}


class Solutions(NamedTuple):
    variables: list[str]
    bindings: list[dict[str, Term]]

    def rows(self, variables: list[str]) -> list[TermRow]:
        return [tuple(map(binding.get, variables)) for binding in self.bindings]


Result = Union[bool, Solutions]


def _term(kind: str, value: str, lang: str, datatype: str) -> Term:
    return Term(KINDS[kind], value) if kind in KINDS else literal(value, lang, datatype)


def read_xml(text: str) -> Result:
    root = ElementTree.fromstring(text)
    boolean = root.findtext(RESULTS + "boolean")
    if boolean is not None:
        return boolean.strip() == "true"
    return Solutions(
        [variable.attrib["name"] for variable in root.iter(RESULTS + "variable")],
        [{binding.attrib["name"]: _term(node.tag.removeprefix(RESULTS), node.text or "",
                                        node.get(XML_LANG, ""), node.get("datatype", ""))
          for binding in result for node in binding}
         for result in root.iter(RESULTS + "result")])


def read_json(text: str) -> Result:
    document = json.loads(text)
    if "boolean" in document:
        return bool(document["boolean"])
    return Solutions(
        document["head"]["vars"],
        [{name: _term(term["type"], term["value"], term.get("xml:lang", ""),
                      term.get("datatype", "")) for name, term in binding.items()}
         for binding in document["results"]["bindings"]])


def _table(lines: list[list[str]], read_term: Callable[[str], Term]) -> Solutions:
    names = [name.removeprefix("?") for name in lines[0] if name]
    return Solutions(names, [{name: read_term(field) for name, field in zip(names, line) if field}
                             for line in lines[1:]])


def _tsv_term(field: str) -> Term:
    if field[0] in '<"_':
        return parse_term(field)
    return literal(field, "", XSD + ("double" if "e" in field.lower()
                                     else "decimal" if "." in field else "integer"))


def read_tsv(text: str) -> Result:
    if text in ("true\n", "false\n"):
        return text == "true\n"
    return _table([line.split("\t") for line in text.split("\n")[:-1]], _tsv_term)


def read_csv(text: str) -> Result:
    return _table(list(csv.reader(io.StringIO(text, newline=""))),
                  lambda field: parse_term(field) if field.startswith("_:") else literal(field))


def read_result_set(triples: set[TermRow]) -> Optional[Result]:
    """The result that a graph describes in the suites' own vocabulary, if it does."""
    def values(subject: Optional[Term], name: str) -> list[Term]:
        return [o for s, p, o, _ in triples
                if p and o and p.value == RESULT_SET + name and subject in (None, s)]

    if not any(o and o.value == RESULT_SET + "ResultSet" for _, _, o, _ in triples):
        return None
    for boolean in values(None, "boolean"):
        return boolean.value == "true"
    solutions = sorted(values(None, "solution"),
                       key=lambda node: [int(index.value) for index in values(node, "index")])
    return Solutions(
        [name.value for name in values(None, "resultVariable")],
        [{values(binding, "variable")[0].value: values(binding, "value")[0]
          for binding in values(solution, "binding")} for solution in solutions])


def by_value(term: Optional[Term]) -> Optional[Term]:
    """One spelling for each number of a datatype, since the standard fixes none for results."""
    if term is None or not re.fullmatch(XSD + "(integer|decimal|float|double)", term.datatype):
        return term
    try:
        return term._replace(value=str(Decimal(term.value).normalize()))
    except InvalidOperation:
        return term


READERS = {"xml": read_xml, "json": read_json, "tsv": read_tsv, "csv": read_csv}
