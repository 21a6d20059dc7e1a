"""Functions that are named by their file. Two files may have one name, and so may the modules beside them."""

import contextlib
import importlib.util
import operator
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..core.errors import InputError


class FileFunction(NamedTuple):
    path: Path  # absolute
    name: str
    source: bytes  # as it was first read, so that an edit cannot reach an experiment that is under way

    @classmethod
    def read(cls, path: str, name: str) -> "FileFunction":
        try:
            return cls(Path(path).absolute(), name, Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot load {path}: {error.strerror}") from None

    def load(self) -> Callable[..., Any]:
        """From then on, this process imports the modules beside the file before any others."""
        with loading(f"{self.path}:{self.name}"):
            return operator.attrgetter(self.name)(self._module())

    @contextlib.contextmanager
    def borrowed(self) -> Iterator[Callable[..., Any]]:
        """The function, after which this process forgets the modules of its folder."""
        path, known = sys.path[:], set(sys.modules)
        try:
            yield self.load()
        finally:
            sys.path[:] = path
            own = {name for name in sys.modules.keys() - known if self._is_beside(sys.modules[name])}
            for name in list(sys.modules):
                if name.partition(".")[0] in own:
                    del sys.modules[name]

    def _module(self) -> ModuleType:
        name = self.path.stem.replace(".", "_")
        while name in sys.modules:
            if getattr(sys.modules[name], "__file__", None) == str(self.path):
                return sys.modules[name]
            name += "_"
        sys.path.insert(0, str(self.path.parent))
        spec = importlib.util.spec_from_file_location(name, self.path)
        module = sys.modules[name] = importlib.util.module_from_spec(spec) if spec else ModuleType(name)
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        return module

    def _is_beside(self, module: ModuleType) -> bool:
        places = getattr(module, "__path__", None) or [getattr(module, "__file__", None) or ""]
        return any(Path(place).parent == self.path.parent for place in places)


@contextlib.contextmanager
def loading(what: str) -> Iterator[None]:
    """Importing runs a user's code, which may raise anything."""
    try:
        yield
    except Exception as error:
        raise InputError(f"cannot load {what}: {type(error).__name__}: {error}") from None
