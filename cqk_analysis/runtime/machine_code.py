"""The edge of numba: its dispatcher, with our cache and without the work that we do not need."""

import gc
import hashlib
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
import numpy.ma  # numba would load it in the middle of a first call
from numba.core import caching, codegen, compiler, config, registry, serialize, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.typing.templates import builtin_registry

from cqk_analysis.runtime.cache import Entry
from cqk_analysis.runtime.forking import forks_put_off

_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "DEBUGINFO_DEFAULT")
_TOOLS = (
    sys.implementation.cache_tag,
    *(package.__version__ for package in (numba, llvmlite, np)),
    hashlib.sha256(Path(__file__).read_bytes() if Path(__file__).is_file() else b"").hexdigest(),
)


def entry_point(body: FunctionType, options: Mapping[str, object]) -> Any:
    """Code for Python to call, cached under the qualified name of `body`."""
    dispatcher = _EntryPoint(body, targetoptions={**options, "no_cfunc_wrapper": True})
    dispatcher._cache = _Cache(body.__qualname__)
    return dispatcher


def callee(body: FunctionType, options: Mapping[str, object]) -> Any:
    """Code for other kernels to call."""
    unwrapped = {**options, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return _Callee(body, targetoptions=unwrapped, pipeline_class=_CalleeCompiler)


def overloads_of(function: object) -> list[FunctionType]:
    """What `numba.extending.overload` has registered in place of `function`."""
    kinds = (kind for stub, kind in builtin_registry.globals if stub is function)
    return [template._overload_func for kind in kinds for template in kind.templates]


class _EntryPoint(registry.CPUDispatcher):  # type: ignore[misc]
    def _compile_for_args(self, *arguments: object, **keywords: object) -> Any:
        with forks_put_off(), global_compiler_lock, _set_for_compiling():
            return super()._compile_for_args(*arguments, **keywords)


@contextmanager
def _set_for_compiling() -> Iterator[None]:
    # NUMBA_DISABLE_JIT is for debugging one's own code: parts of ours have no Python form.
    was_disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
    was_collecting = gc.isenabled()
    gc.disable()  # it would go over numba's many objects again and again, for a tenth of the time
    try:
        yield
    finally:
        config.DISABLE_JIT = was_disabled
        if was_collecting:
            gc.enable()


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, kinds: Any, keywords: Any) -> Any:
        # Or a counter that starts at 0 has it compiled twice: for "the integer 0", then for any.
        widened = (types.unliteral(k) if isinstance(k, types.IntegerLiteral) else k for k in kinds)
        return super().get_call_template(tuple(widened), keywords)


class _CalleeCompiler(compiler.Compiler):  # type: ignore[misc]
    """Stops at optimised LLVM code, which is what a caller links. numba would also assemble it."""

    def compile_extra(self, body: FunctionType) -> Any:
        context = self.state.targetctx
        self.state.library = _UnassembledLibrary(context.codegen(), body.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(body)
        handle = [0].copy  # never called: a dispatcher tells its versions by distinct builtins
        context.insert_user_function(handle, result.fndesc, [result.library])
        return result._replace(entry_point=handle)


class _UnassembledLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Cache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, signature: Any, context: Any) -> Any:
        if content := self._entry(signature, context).read():
            # All that loaded code needs. numba would also load its whole compiler, to no use.
            rtsys.initialize(context)
            with suppress(Exception):  # such as a class in the signature that has moved
                return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses in this process
            self._entry(signature, result.target_context).write(serialize.dumps(result._reduce()))

    def _entry(self, signature: Any, context: Any) -> Entry:
        machine = context.codegen().magic_tuple()
        settings = [getattr(config, name) for name in _SETTINGS]
        key = (self._name, list(map(_spelled, signature)), machine, settings, _TOOLS)
        return Entry(self._name.rpartition("_")[0], repr(key))


def _spelled(kind: Any) -> object:
    """A numba type in full: its name leaves out the fields of a named tuple."""
    members = kind.types if isinstance(kind, types.BaseTuple) else ()
    home = getattr(kind, "instance_class", None)
    return str(kind), home, getattr(kind, "fields", None), list(map(_spelled, members))
