"""Machine code on disk, in files that cannot be mistaken for one another.

numba's own cache numbers its files without a lock, and trusts what it finds. Here a file is named
for its key and starts with a checksum of the key and the content. So whatever has happened to a
file, it either holds the code that was asked for or is a miss.
"""

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cqk_analysis.errors import InputError
from cqk_analysis.runtime.atomic import replacing

_CHECKSUM_BYTES = hashlib.sha256().digest_size

tally: Counter[str] = Counter()
"""How many entries this process has "loaded", has "saved", and has had to leave "unsaved"."""


@dataclass(frozen=True)
class Entry:
    """The place of one kernel's code for one signature. `key` is all that the code depends on."""

    name: str
    key: str

    def read(self) -> bytes | None:
        """The content, from the first folder that has it whole."""
        for path in self._paths():
            with suppress(OSError):
                stored = path.read_bytes() if path.is_file() else b""
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == self._checksum(content):
                    tally["loaded"] += 1
                    return content
        return None

    def write(self, content: bytes) -> None:
        """Save to the first folder that takes it, if any does."""
        for path in self._paths():
            with suppress(InputError):
                with replacing(path) as stream:
                    stream.write(self._checksum(content) + content)
                tally["saved"] += 1
                return
        tally["unsaved"] += 1

    def _paths(self) -> Iterator[Path]:
        digest = hashlib.sha256(self.key.encode()).hexdigest()[:24]
        return (folder / f"{self.name}-{digest}.nbc" for folder in folders())

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.key.encode() + content).digest()


def folders() -> list[Path]:
    """Where code is kept: under NUMBA_CACHE_DIR, or else in the package, or else in the home."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "cqk_analysis")]
    own = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    home = own or os.path.expanduser("~/.cache")  # noqa: PTH111  # Path raises if there is none
    return [Path(__file__).parents[1] / "__pycache__" / "kernels", Path(home, "cqk_analysis")]
