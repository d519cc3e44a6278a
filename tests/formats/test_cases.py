"""Files from other programs, with answers worked out apart from the package."""

import csv
import gzip
import io
import json
import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("cases")
CASES = [json.loads(line) for line in (FOLDER / "expected.jsonl").read_text().splitlines()]
FOR_EACH_CASE = pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
SERIES_WITH_ITS_HEADER = [0, 1.25, 7.75, -5.75, 7.75]


def separated(name, text, delimiter):
    """The same cells, with `delimiter` between them."""
    if name.endswith(".json"):
        return json.dumps(json.loads(text), indent=delimiter if delimiter.isspace() else 1)
    if name.startswith("octave"):
        return re.sub(r"(?m)(?<=[0-9]) (?=[-0-9])", delimiter, text)
    if name == "mathematica-list.txt":
        return text.replace(", ", delimiter)
    if name.endswith(".txt"):
        return "".join(delimiter.join(line.split()) + "\n" for line in text.splitlines())
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(csv.reader(text.splitlines()))
    return stream.getvalue()


def forms(name, text):
    yield text.encode()
    yield gzip.compress(text.encode())
    yield from (text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32"))
    yield from (text.replace("\n", end).encode() for end in ("\r\n", "\r"))
    for delimiter in ",;\t| ":
        yield separated(name, text, delimiter).encode()
        if not name.endswith(".json"):
            yield separated(name, text, delimiter).replace('"', "").encode()


@FOR_EACH_CASE
def test_no_encoding_line_end_or_separator_changes_the_answer(cli, file, case):
    name = case["file"]
    for content in forms(name, (FOLDER / name).read_text()):
        status, out, error = cli("solve", file(content, name), *case["options"].split(), "--json")
        assert status == 0, (content, error)
        assert json.loads(out)["x"] == pytest.approx(case["x"] or SERIES_WITH_ITS_HEADER), content


@FOR_EACH_CASE
def test_only_the_doubtful_case_gets_a_note(cli, case):
    _, _, error = cli("solve", FOLDER / case["file"], *case["options"].split())
    assert ("header that pandas gives" in error) if case["x"] is None else not error
