"""A copy of the checker that notes each objection and carries on. It shows that a forgery breaks one rule alone."""

import ast
import sys
from importlib.machinery import FileFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location

from tests.checker.building import ROOT

FOLDER = ROOT / "proofs_check"
_noted = []


class _Waive(ast.NodeTransformer):
    def visit_Raise(self, node):
        if ast.unparse(node).startswith("raise Rejected("):
            return ast.copy_location(ast.Expr(ast.Call(ast.Name("objection", ast.Load()), node.exc.args, [])), node)
        return node


class _Loader(SourceFileLoader):
    def exec_module(self, module):
        tree = ast.fix_missing_locations(_Waive().visit(ast.parse(self.get_data(self.path))))
        module.objection = _noted.append
        exec(compile(tree, self.path, "exec"), module.__dict__)


def _load():
    """Import the package under another name, with the finder for its folder swapped meanwhile."""
    name, start = "lenient_check", str(FOLDER / "__init__.py")
    spec = spec_from_file_location(name, start, loader=_Loader(name, start), submodule_search_locations=[str(FOLDER)])
    sys.modules[name] = package = module_from_spec(spec)
    sys.path_importer_cache[str(FOLDER)] = FileFinder(str(FOLDER), (_Loader, [".py"]))
    try:
        spec.loader.exec_module(package)
    finally:
        del sys.path_importer_cache[str(FOLDER)]
    return package


_checker = _load()


def objections(certificate):
    """Every objection, and whether the check came to its end. It cannot if something that it needs is absent."""
    _noted.clear()
    try:
        _checker.check(certificate)
    except (LookupError, NameError, TypeError, ValueError, AttributeError, ZeroDivisionError):
        return list(_noted), False
    return list(_noted), True
