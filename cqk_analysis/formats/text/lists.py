"""Lists as Mathematica and Julia print them: {1/2, 3}, w = {1, 2}, <|"b" -> {3}|> and [1//2, 3]."""

import re
from dataclasses import replace

from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import quoted
from cqk_analysis.formats.contents import Contents
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.documents import json_contents
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.numerals import in_plain_notation

_START = re.compile(
    rb"""(?:\xef\xbb\xbf)?\s*+(?:\(\*.*?\*\)\s*+)*+
    (?: \{\s*+(?:[-+.0-9{]|\xe2\x88\x92|"?\w++"?\s*+->)  # not JSON's {", nor a heading such as {w}
      | <\|
      | (?:\w++\s*+=\s*+[^\s{]++\s*+)*+\w++\s*+=\s*+\{\s*+[-0-9{"]
      | (?:Rational\{\w++\})?\[[^";\]]*?[0-9]//[0-9] )""",
    re.VERBOSE | re.DOTALL,
)
_SNIFFED = 4096
_SKIPPED = re.compile(r"\(\*.*?(?:\*\)|\Z)|(?:\\|(?<=/))\n *+|Rational\{\w++\}", re.DOTALL)
_TOKEN = re.compile(
    r"""(?P<open>[{\[]|<\|) | (?P<close>[}\]]|\|>)
    | "?(?P<key>\w++)"?\s*+(?:->|=)
    | "(?P<text>[^"]*+)"
    | (?P<entry>[^{}\[\],;|\s"](?:[^{}\[\],;|\s"]|\[[^\[\]]*+\]|[ ]++(?=[^\s{}\]]))*+)""",
    re.VERBOSE,
)


def is_list(text: Input) -> bool:
    """Whether the text begins as such a list does."""
    return bool(_START.match(text.data[:_SNIFFED]))


def read_lists(text: Input, reading: Reading) -> Contents:
    """Lists are read as the same ones in JSON would be. Nothing is evaluated."""
    source = _SKIPPED.sub("", text.lines().read())
    if re.search(r"[,;{\[]\s*+[,;]", source):
        raise InputError(f"{text.name} has a list with an empty entry")
    if not re.search(r"[,;|\t\n=>]", source.strip()):  # only spaces part the entries
        source = source.replace(" ", ",")
    outermost: list[object] = []
    named: dict[str, object] = {}
    open_lists, key = [outermost], None
    for token in _TOKEN.finditer(source):
        if token["key"]:
            if (key := token["key"]) in named:
                raise InputError(f"{text.name} has the key {quoted(key)} more than once")
        elif token["close"]:
            if len(open_lists) == 1:
                raise InputError(f"{text.name} closes a list that it did not open")
            open_lists.pop()
        else:
            opened: list[object] = []
            value = opened if token["open"] else token[0].strip(' "')
            if key:
                named[key], key = value, None
            else:
                open_lists[-1].append(value)
            open_lists += [opened] * bool(token["open"])
            if len(open_lists) > limits.MAX_NESTING + 1:
                raise InputError(
                    f"{text.name} is nested past the limit of {limits.MAX_NESTING} levels"
                )
    if len(open_lists) > 1:
        raise InputError(f"{text.name} ends inside a list")
    document = named or (outermost[0] if len(outermost) == 1 else outermost)
    contents = json_contents(text.name, document, reading)
    return replace(contents, respell=lambda columns: in_plain_notation(columns, "."))
