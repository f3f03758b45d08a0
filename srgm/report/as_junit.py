"""JUnit XML, which CI systems show as test results."""

from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from srgm.words import plain


class Case(NamedTuple):
    name: str
    passed: bool
    message: str
    details: Iterable[str] = ()


def junit(suite: str, cases: list[Case]) -> str:
    counts = {"tests": str(len(cases)), "failures": str(sum(not case.passed for case in cases))}
    root = Element("testsuites", counts)
    parent = SubElement(root, "testsuite", counts, name=plain(suite), errors="0", skipped="0")
    for case in cases:
        element = SubElement(parent, "testcase", classname=plain(suite), name=plain(case.name))
        if case.passed:
            result = SubElement(element, "system-out")
        else:
            result = SubElement(element, "failure", message=plain(case.message))
        result.text = "\n".join(map(plain, [case.message, *case.details]))
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"
