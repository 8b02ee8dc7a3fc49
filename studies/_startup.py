"""A quicker start for osculant's own processes: the command and the renderer. A caller's process is left as it is.

Most of a plane run is the loading of libraries. Nothing here changes what they compute, and whatever a version of one
does not have is passed over.
"""

import atexit
import gc
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import LazyLoader
from types import ModuleType

#: Libraries load these on their own account. Each now waits for its first use.
DEFERRED = ("numpy.f2py", "numpy.testing", "scipy.spatial.transform", "meshio._cli", "pooch")


def _skip_scipys_manual(docscrape: ModuleType) -> None:
    """SciPy parses and rewrites hundreds of docstrings. It now finds them empty, as it does under `python -OO`."""
    if parser := getattr(docscrape, "FunctionDoc", None):
        parse = parser.__init__
        if "doc" in parse.__code__.co_varnames:
            parser.__init__ = lambda self, function, *_, **__: parse(self, function, doc="")


def _skip_matplotlibs_manual(artist: ModuleType) -> None:
    """Matplotlib lists the properties of each artist, for its docstrings."""
    vars(artist)["kwdoc"] = lambda _: ""


_AFTER_LOADING: dict[str, Callable[[ModuleType], None]] = {
    "scipy._lib._docscrape": _skip_scipys_manual,
    "matplotlib.artist": _skip_matplotlibs_manual,
}


class _AmendingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _AFTER_LOADING[self.name](module)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in DEFERRED and name not in _AFTER_LOADING:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = LazyLoader(spec.loader) if name in DEFERRED else _AmendingLoader(name, spec.loader.path)
        return spec


def start_quickly() -> None:
    """Call it before any library is loaded."""
    # Loading makes many objects and no garbage. Searching them, then and at exit, is time lost.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _Finder())
