"""Gathering from the pieces just the definitions that a script uses."""

import ast
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

_PIECES = "hardsearch.evidence.checker.pieces"
_MODULES = (
    "graphs",
    "certificates",
    "solver",
    "on_lists",
    "on_types",
    "on_trees",
    "exact",
    "probing",
    "best",
    "answers",
    "scores",
    "adaptive",
    "orders",
    "online",
    "verdicts",
)


@dataclass(frozen=True)
class _Definition:
    source: str
    uses: frozenset[str]


def link(body: str) -> str:
    """The imports and the definitions that `body` needs, directly or through each other."""
    definitions, imports = _pieces()
    needed = set(_free_names(ast.parse(body)))
    waiting = list(needed)
    for name in waiting:
        if name in definitions:
            waiting += definitions[name].uses - needed
            needed |= definitions[name].uses
    sources = [definition.source for name, definition in definitions.items() if name in needed]
    return "\n\n\n".join([_import_lines({name: imports[name] for name in needed & imports.keys()}), *sources])


def _import_lines(modules: dict[str, str | None]) -> str:
    lines = [f"import {name}" for name in sorted(modules) if modules[name] is None]
    for module in sorted(set(filter(None, modules.values()))):
        lines.append(
            f"from {module} import {', '.join(sorted(n for n, m in modules.items() if m == module))}"
        )
    return "\n".join(lines)


@cache
def _pieces() -> tuple[dict[str, _Definition], dict[str, str | None]]:
    """Every top-level definition with the comment above it, and the module of each imported name."""
    definitions = {}
    imports: dict[str, str | None] = {}
    for module in _MODULES:
        lines = files(_PIECES).joinpath(f"{module}.py").read_text(encoding="utf-8").splitlines()
        end = 0
        for node in ast.parse("\n".join(lines)).body:
            source = "\n".join(lines[end : node.end_lineno]).strip()
            end = node.end_lineno or 0
            match node:
                case ast.Import(names=names):
                    imports |= dict.fromkeys(alias.name for alias in names)
                case ast.ImportFrom(module=str(origin), names=names) if not origin.startswith(_PIECES):
                    imports |= {alias.name: origin for alias in names}
                case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Assign([ast.Name(name)]):
                    definitions[name] = _Definition(source, _free_names(node))
    return definitions, imports


def _free_names(tree: ast.AST) -> frozenset[str]:
    return frozenset(node.id for node in ast.walk(tree) if isinstance(node, ast.Name))
