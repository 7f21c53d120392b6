"""Prints a line for each name that the installed Python library exports, and for each public member."""

import ast
import inspect
import textwrap

import jobkeel


def members_of(owner):
    for node in ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0].body:
        if isinstance(node, ast.AnnAssign):
            yield node.target.id, ": " + ast.unparse(node.annotation)
        elif isinstance(node, ast.FunctionDef):
            yield node.name, signature_of(node)
            for part in ast.walk(node):
                if isinstance(part, ast.Attribute) and isinstance(part.ctx, ast.Store):
                    if ast.unparse(part.value) == "self":
                        yield part.attr, ""


def signature_of(function):
    parameters = "" if function.decorator_list else f"({ast.unparse(function.args)})"
    return f"{parameters} -> {ast.unparse(function.returns)}"


for name in jobkeel.__all__:
    export = getattr(jobkeel, name)
    if inspect.isfunction(export):
        print(f"python {name}{signature_of(ast.parse(inspect.getsource(export)).body[0])}")
    elif not inspect.isclass(export):
        print(f"python {name}")
    else:
        errors = [base.__name__ for base in export.__bases__ if issubclass(base, BaseException)]
        print(f"python {name}", *(f"extends {base}" for base in errors))
        for owner in (base for base in export.__mro__ if base.__module__.startswith("jobkeel")):
            for member, signature in members_of(owner):
                # Only the library makes a Job.
                if not member.startswith("_") or (member == "__init__" and name != "Job"):
                    print(f"python {name}.{member}{signature}")
