"""`viewer`, `growth` and `worst_cases` share their names with their modules."""

import subprocess
import sys

SCRIPT = """
import importlib, inspect, pkgutil
import cqk_analysis.plot.viewer.page  # the deepest first, before the package has been touched
import cqk_analysis as cqk

for module in pkgutil.walk_packages(cqk.plot.__path__, "cqk_analysis.plot."):
    importlib.import_module(module.name)
cqk.trace(cqk.instances.corollary1(4))._repr_html_()
print([name for name in cqk.plot.__all__ if inspect.ismodule(getattr(cqk.plot, name))])
"""


def test_no_import_puts_a_module_in_the_place_of_a_function():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr
