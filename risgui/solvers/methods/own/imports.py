"""Running a method's file so that the modules beside it are its own.

Each version of a file gets a private package below this module, and its `import helper` loads
`<that package>.helper`. Two methods therefore never share a helper, and a helper never hides a
library from anyone else. The package's name spells the file's path, so a process that the method
starts can import the method's functions by their names, as `pickle` needs.
"""

import builtins
import hashlib
import importlib
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib.abc import Loader
from importlib.machinery import (
    BuiltinImporter,
    FrozenImporter,
    ModuleSpec,
    PathFinder,
    SourceFileLoader,
)
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from risgui.model.errors import describe
from risgui.solvers.methods.own.children import child_processes, no_new_processes
from risgui.solvers.methods.own.generators import holds_random_state, seeded_generators
from risgui.solvers.methods.own.scripts import refuse_input, script_state, working_folder
from risgui.solvers.methods.own.source_files import package_of, read_source
from risgui.solvers.methods.own.surroundings import (
    Shared,
    SharedByName,
    Surroundings,
    include_new_imports,
)

__path__: list[str] = []  # This lets the private packages be imported as submodules.
PRIVATE_PREFIX = re.compile(re.escape(__name__) + r"\.\w+\.?")
_PYTHONS_IMPORT = builtins.__import__
_MOST_PROGRAMS = 32
"""More than one study compares. Older ones are dropped, since each saved edit makes a new one."""


class Program:
    """One version of a method's file, with the modules that it has imported from beside it."""

    def __init__(self, package: str, path: Path, source: str) -> None:
        self.package, self.path, self.source = package, path, source
        self.generators: dict[str, Any] = {}
        """The variables of its modules that hold random state, by their names."""
        self._root = package_of(path, source)
        parts = path.relative_to(self._root.parent if self._root else path.parent).with_suffix("")
        self.main = ".".join([package, *(part.replace(".", "_") for part in parts.parts)])
        self._folder_after_import: str | None = None
        self._is_loaded = False
        self._own_path = [str(path.parent)]
        self._callers_path = list(sys.path)
        self._aliases: list[str] = []
        self._builtins = vars(builtins) | {
            "__import__": self.import_statement,
            "input": refuse_input,
        }

    def load(self) -> ModuleType:
        """Run the file, unless that has been done."""
        with Surroundings(self.shared):
            if not self._is_loaded:
                importlib.invalidate_caches()
                started_in = working_folder()
                self._run_main()
                if working_folder() != started_in:
                    self._folder_after_import = working_folder()
                self._is_loaded = True
            return sys.modules[self.main]

    def shared(self) -> SharedByName:
        """What has to be in place while its code runs."""
        imports = Shared(lambda: _finder.running, self._switch_to, lambda: self._switch_to(self))
        return {
            "imports": imports,
            **script_state(self.path, self._folder_after_import),
            **child_processes(_redirect_imports_in_child),
        }

    def _run_main(self) -> None:
        # A package's __init__.py may import the file.
        importlib.import_module(self.main.rpartition(".")[0])
        if self.main not in sys.modules:
            # No import lock is held here, which would block a pool that the file starts.
            spec = self._file_spec(self.main, self.path)
            module = sys.modules[self.main] = module_from_spec(spec)
            try:
                self.execute(module)
            except BaseException:
                del sys.modules[self.main]
                raise

    def execute(self, module: ModuleType) -> None:
        """Run one of its modules from the source, since cached bytecode can miss a quick edit."""
        path = Path(str(module.__file__))
        source = self.source if path == self.path else path.read_bytes()
        vars(module)["__builtins__"] = self._builtins
        # What a module draws as it is imported must not depend on which draw came first.
        name = module.__name__.removeprefix(self.package)
        seed = int.from_bytes(name.encode(errors="replace"))
        with Surroundings(lambda: seeded_generators(seed, {})):
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
        for variable, value in list(vars(module).items()):
            if holds_random_state(value) and value not in self.generators.values():
                self.generators[f"{name}.{variable}"] = value

    def find_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """How to load a module of the private package."""
        if name == self.main:
            return self._file_spec(name, self.path)
        if self._root and f"{self.main}.".startswith(f"{name}."):  # a package above the file
            folder = self.path.parents[self.main.count(".") - name.count(".") - 1]
            if (folder / "__init__.py").is_file():
                return self._file_spec(name, folder / "__init__.py")
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [str(folder)]
            return spec
        is_top = name.rpartition(".")[0] == self.package
        found = PathFinder.find_spec(name, self._search_path() + sys.path if is_top else path)
        if found and isinstance(found.loader, SourceFileLoader):
            return self._file_spec(name, Path(str(found.origin)))
        if found and found.loader is None:  # a folder without __init__.py: keep its locations
            found.submodule_search_locations = list(found.submodule_search_locations or ())
        return found

    def find_alias(self, name: str) -> ModuleSpec | None:
        """For `importlib.import_module` and `pickle`, which ask for a helper by its plain name."""
        top = name.partition(".")[0]
        if not self._has_module(top) or self._is_library(top):
            return None

        def alias(placeholder: ModuleType) -> None:
            self._aliases.append(name)
            sys.modules[name] = importlib.import_module(f"{self.package}.{name}")
            include_new_imports()

        return ModuleSpec(name, _Loader(alias))

    def _file_spec(self, name: str, path: Path) -> ModuleSpec:
        folders = [str(path.parent)] if path.name == "__init__.py" else None
        loader = _Loader(self.execute)
        spec = spec_from_file_location(
            name, path, loader=loader, submodule_search_locations=folders
        )
        assert spec is not None
        return spec

    def import_statement(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        """The `import` statement of its modules."""
        top, count = name.partition(".")[0], len(sys.modules)
        # Compiled code passes an empty list, and then looks for the plain name in sys.modules.
        if level == 0 and fromlist != [] and self._has_module(top):
            module = _PYTHONS_IMPORT(f"{self.package}.{name}", globals, locals, fromlist)
            module = module if fromlist else sys.modules[f"{self.package}.{top}"]
        else:
            module = _PYTHONS_IMPORT(name, globals, locals, fromlist, level)
        if len(sys.modules) != count:
            include_new_imports()
        return module

    def _has_module(self, name: str) -> bool:
        """Whether a top-level name means one of its own modules, by Python's rules for a script."""
        if name == "risgui" or BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name):
            return False
        if self._root and name == self._root.name:
            return True
        found = PathFinder.find_spec(name, self._search_path())
        if found is None:
            return False
        # A folder of data hides no library, and a method in random.py can still import random.
        is_weak = found.origin in (None, str(self.path))
        return not (is_weak and self._is_library(name))

    def _is_library(self, name: str) -> bool:
        """Whether a top-level module of this name exists outside its own folders."""
        own = [*self._search_path(), str(self._root.parent) if self._root else None]
        elsewhere = [entry for entry in self._callers_path if os.path.realpath(entry) not in own]
        others = [finder for finder in sys.meta_path if finder not in (_finder, PathFinder)]
        return bool(PathFinder.find_spec(name, elsewhere)) or any(
            finder.find_spec(name, None) for finder in others
        )

    def _search_path(self) -> list[str]:
        """Its own folder, and those that it has added to sys.path."""
        if _finder.running is self:
            known = {*self._callers_path, *self._own_path}
            added = [str(entry) for entry in sys.path if entry not in known]
            own = [os.path.realpath(entry) for entry in added if not _holds_libraries(entry)]
            # What the file puts at the front of sys.path comes before its own folder.
            self._own_path = list(dict.fromkeys([*own, *self._own_path]))
        return self._own_path

    def _switch_to(self, program: "Program | None") -> None:
        """Take the running program's folders and aliases away, and put another's in place."""
        if running := _finder.running:
            running._search_path()
            callers = running._callers_path
            sys.path[:] = [each for each in sys.path if each in callers or _holds_libraries(each)]
            while running._aliases:
                sys.modules.pop(running._aliases.pop(), None)
        _finder.running = program
        if program:
            program._callers_path = list(sys.path)
            sys.path += [entry for entry in program._own_path if entry not in sys.path]


def _holds_libraries(folder: object) -> bool:
    return "site-packages" in str(folder) or "dist-packages" in str(folder)


class _Loader(Loader):
    def __init__(self, execute: Callable[[ModuleType], None]) -> None:
        self._execute = execute

    def exec_module(self, module: ModuleType) -> None:
        self._execute(module)


class _Finder:
    """Finds the private packages for Python's import system."""

    def __init__(self) -> None:
        self.programs: dict[str, Program] = {}
        self.running: Program | None = None

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if not (prefix := PRIVATE_PREFIX.match(name)):
            return self.running.find_alias(name) if self.running else None
        package = prefix[0].rstrip(".")
        if name != package:
            return self.programs[package].find_spec(name, path)
        loader = None if package in self.programs else _Loader(_load_in_child)
        return ModuleSpec(name, loader, is_package=True)


_finder = _Finder()
sys.meta_path.insert(0, _finder)


def program_for(path: Path, source: str, digest: str) -> Program:
    """The program of this version of a file. It has not run until it is loaded."""
    version = hashlib.sha256(digest.encode()).hexdigest()[:12]
    package = f"{__name__}.v{version}_{os.fsencode(path).hex()}"
    if package not in _finder.programs:
        _finder.programs.setdefault(package, Program(package, path, source))
    if len(_finder.programs) > _MOST_PROGRAMS:
        _forget(next(name for name in _finder.programs if name != package))
    return _finder.programs[package]


def _forget(package: str) -> None:
    _finder.programs.pop(package, None)
    globals().pop(package.rpartition(".")[2], None)
    for name in [name for name in list(sys.modules) if f"{name}.".startswith(f"{package}.")]:
        del sys.modules[name]


def _redirect_imports_in_child() -> None:
    """joblib sends a nested function without its module, and reuses a worker for other methods."""

    def redirect(name: str, globals: Any = None, *others: Any, **named: Any) -> ModuleType:
        if prefix := PRIVATE_PREFIX.match(str((globals or {}).get("__name__"))):
            package = importlib.import_module(prefix[0].rstrip(".")).__name__
            return _finder.programs[package].import_statement(name, globals, *others, **named)
        return _PYTHONS_IMPORT(name, globals, *others, **named)

    vars(builtins)["__import__"] = redirect


def _load_in_child(package: ModuleType) -> None:
    """Run a method's file in a process that the method has started."""
    name = package.__name__
    path = Path(os.fsdecode(bytes.fromhex(name.rpartition("_")[2])))
    program = _finder.programs[name] = Program(name, path, "")
    try:
        program = _finder.programs[name] = Program(name, path, read_source(path))
        with no_new_processes():
            program.load()
    except (Exception, SystemExit) as error:
        # A pool waits for ever for a task that cannot be unpickled, so let the task fail instead.
        cause = f"a process that the method started cannot run {path.name}: {describe(error)}"

        def fail(*arguments: object, **options: object) -> NoReturn:
            raise RuntimeError(cause)

        class Failed(ModuleType):
            def __getattr__(self, attribute: str) -> Callable[..., NoReturn]:
                if attribute.startswith("__"):
                    raise AttributeError(attribute)
                return fail

        sys.modules[program.main] = Failed(program.main)
