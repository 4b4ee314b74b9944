"""What can be learnt from a method's files without running them."""

import ast
import hashlib
import importlib.util
import os
import secrets
import sys
import tokenize
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from risgui.model.errors import InputError

_MOST_NEIGHBOURS = 500
"""Python files and folders beside a method. With more, no other process resumes its work."""
_THIS_PROCESS = secrets.token_bytes()


def read_source(path: Path) -> str:
    """A Python file's text, decoded as Python would decode it."""
    try:
        with tokenize.open(path) as stream:
            source = stream.read()
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {str(error.strerror).lower()}; check the path"
        ) from None
    except (SyntaxError, ValueError):
        source = None
    if source is None or "\0" in source:  # UTF-16 has zero bytes
        raise InputError(f"{path} is not Python in UTF-8; save it as that")
    return source


def parse(path: Path, source: str) -> ast.Module:
    """The syntax tree of a file, or an InputError that shows the faulty line."""
    try:
        return ast.parse(source)
    except SyntaxError as error:
        raise InputError(f"{error.msg}{place(path.name, error.lineno, error.text)}") from None


def place(file: str, number: int | None, line: str | None) -> str:
    """The end of a message, which shows a line of code."""
    text = (line or "").strip()
    return f" at {file}:{number}: {text}" if text else f" at {file}:{number}"


def may_define(tree: ast.Module, name: str) -> bool:
    """Whether a file defines, assigns or imports this name anywhere."""
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef() if node.name == name:
                return True
            case ast.alias() if (node.asname or node.name) in (name, "*"):
                return True
            case ast.Name(ctx=ast.Store()) if node.id == name:
                return True
    return False


def functions_in(path: Path) -> list[str]:
    """The public functions and callable classes of a file that look like methods."""
    takes_slot, takes_two = [], []
    for node in parse(path, read_source(path)).body:
        if not isinstance(node, ast.FunctionDef | ast.ClassDef) or node.name.startswith("_"):
            continue
        names, required = _parameters(node)
        if names[:1] == ["slot"] and required <= 2:
            takes_slot.append((node.name, names))
        elif required <= 2 <= len(names):
            takes_two.append(node.name)
    # A function of (slot, phases) is more likely to serve a method than to be one.
    likely = [name for name, names in takes_slot if names[1:2] != ["phases"] or "rng" in names]
    return likely or [name for name, _ in takes_slot] or takes_two


def _parameters(node: ast.FunctionDef | ast.ClassDef) -> tuple[list[str], int]:
    """The positional parameters of a call, and how many of them have no default."""
    if isinstance(node, ast.FunctionDef):
        names = [each.arg for each in node.args.posonlyargs + node.args.args]
        return names, len(names) - len(node.args.defaults)
    for member in node.body:
        if isinstance(member, ast.FunctionDef) and member.name == "__call__":
            names, required = _parameters(member)
            return names[1:], required - 1
    return [], 0


def package_of(path: Path, source: str) -> Path | None:
    """The top folder of the package that a file imports from; None for a plain script."""
    tops = _folders_imported_from(path, source, {path})
    if not tops:
        return None
    top = min(tops, key=lambda folder: len(folder.parts))
    while top != top.parent and (top.parent / "__init__.py").is_file():
        top = top.parent
    return top


def _folders_imported_from(path: Path, source: str, seen: set[Path]) -> list[Path]:
    """The folders above a file that it imports from, itself or through its relative imports."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    folders, absolute = [], set[str]()
    for node in nodes:
        if isinstance(node, ast.Import):
            absolute |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            absolute.add(str(node.module).partition(".")[0])
        elif isinstance(node, ast.ImportFrom) and node.level < len(path.parents):
            folders.append(folder := path.parents[node.level - 1])
            for name in [node.module] if node.module else [alias.name for alias in node.names]:
                if (file := folder / f"{name.replace('.', '/')}.py") not in seen:
                    seen.add(file)
                    with suppress(InputError):
                        folders += _folders_imported_from(file, read_source(file), seen)
    named = [folder for folder in path.parents if folder.name in absolute]
    return folders + [folder for folder in named if _is_meant_by_its_name(folder, path)]


def _is_meant_by_its_name(folder: Path, importer: Path) -> bool:
    """False if an import of the folder's name means a library, or a module beside the importer."""
    name = folder.name
    is_beside = any(importer.with_name(each).exists() for each in (name, f"{name}.py"))
    if is_beside or name == "risgui" or name in sys.stdlib_module_names:
        return False
    if (folder / "__init__.py").is_file():
        return True
    spec = importlib.util.find_spec(name)
    return spec is None or spec.origin is None


def code_folder(path: Path, source: str) -> Path:
    """The folder whose Python files count as part of a method."""
    return package_of(path, source) or path.parent


def digest_of(code: bytes, folder: Path | None) -> str:
    """A name for some code together with every Python file in and below a folder.

    Checkpoints store it, so it must stay the same for the same files.
    """
    digest = hashlib.sha256(code)
    paths = python_files(folder) if folder else []
    if len(paths) > _MOST_NEIGHBOURS:
        digest.update(_THIS_PROCESS)
    for path in paths:
        with suppress(OSError):
            digest.update(path.name.encode(errors="replace") + path.read_bytes())
    return digest.hexdigest()


def python_files(folder: Path) -> list[Path]:
    """The Python files in and below a folder, and the folders that were searched."""
    return list(islice(_walk(folder), _MOST_NEIGHBOURS + 1))


def _walk(folder: Path) -> Iterator[Path]:
    for root, folders, files in os.walk(folder):
        folders[:] = sorted(
            name for name in folders if name.isidentifier() and name != "__pycache__"
        )
        yield Path(root)
        yield from (Path(root, name) for name in sorted(files) if name.endswith((".", ".py")))
