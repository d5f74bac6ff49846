# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments that a binding has refused: names become choices, and mistakes get plain words.

bindings/wrong_arguments.cc calls `review`. What a function takes is read from the signature that
pybind11 puts at the start of its docstring.
"""

import ast
import functools
import numbers
import re
import reprlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any

from .errors import unknown
from .parameters import Choice

# By the names that signatures use: what to call a type, and what pybind11 converts to it.
_SIMPLE: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "int": ("a whole number", lambda x: _converts(int, x) and not isinstance(x, float)),
    "float": ("a real number", lambda x: _converts(float, x)),
    "complex": ("a number", lambda x: _converts(complex, x)),
    "bool": ("True or False", lambda x: x is None or _converts(complex, x)),
    "str": ("text", lambda x: isinstance(x, str | bytes)),
    "bytes": ("bytes", lambda x: isinstance(x, bytes)),
}


def _converts(kind: type, value: object) -> bool:
    if isinstance(value, str | bytes) or getattr(value, "size", 1) != 1:
        return False
    try:
        kind(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


@functools.cache
def _signature(function: Any) -> Signature:
    """Return it with each annotation as a syntax tree."""
    line = function.__doc__.partition("\n")[0].removeprefix(function.__name__)
    # A default may be like <fading.round: 0>, and a type that is not bound like gr::block.
    line = re.sub(r"<[^<>]*>", "", line.rpartition(" -> ")[0].replace("= <", "= ...<"))
    [definition] = ast.parse(f"def f{line.replace('::', '.')}: ...").body
    given = definition.args  # type: ignore[attr-defined]
    needed = len(given.args) - len(given.defaults)
    parameters = [
        Parameter(
            each.arg,
            Parameter.POSITIONAL_OR_KEYWORD,
            default=Parameter.empty if index < needed else ...,
            annotation=each.annotation,
        )
        for index, each in enumerate(given.args)
    ]
    parameters += [
        Parameter(each.arg, Parameter.KEYWORD_ONLY, default=..., annotation=each.annotation)
        for each in given.kwonlyargs
    ]
    fields = [Parameter("fields", Parameter.VAR_KEYWORD)] if given.kwarg else []
    return Signature(parameters + fields)


def _bound_class(dotted: str) -> type | None:
    module, _, name = dotted.rpartition(".")
    return getattr(sys.modules.get(module), name, None)


def _is_a_list(value: Any) -> bool:
    is_sized = hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    return is_sized and hasattr(value, "__getitem__") and not isinstance(value, str | bytes | dict)


class _Conversion:
    """Compares values with their types, and raises the error for the first that does not fit."""

    def __init__(self) -> None:
        self.has_named_a_choice = False
        self.whole_numbers: list[tuple[str, int]] = []

    def convert(self, name: str, value: Any, kind: ast.expr) -> Any:
        def wrong(wanted: str, error: type[Exception] = TypeError) -> Exception:
            return error(f"{name} is {reprlib.repr(value)}, but must be {wanted}")

        spelled = ast.unparse(kind.value if isinstance(kind, ast.Subscript) else kind)
        word = spelled.rpartition(".")[2].removeprefix("Supports").lower()
        inner = getattr(kind, "slice", kind)
        parts = inner.elts if isinstance(inner, ast.Tuple) else [inner]
        if word == "optional" or isinstance(kind, ast.BinOp):
            return (
                None if value is None else self.convert(name, value, getattr(kind, "left", inner))
            )
        if re.match(r"\S*Annotated\[numpy|numpy\S*\[", ast.unparse(kind)):
            return value  # bindings/arrays.h explains the faults of arrays
        if word in ("list", "sequence", "tuple", "annotated") and inner is not kind:
            kinds = self._items(word, parts, len(value) if _is_a_list(value) else 0)
            if not _is_a_list(value) or len(value) != len(kinds):
                raise wrong(f"a list of {len(kinds)}" if kinds else "a list")
            return [self.convert(f"{name}[{i}]", value[i], each) for i, each in enumerate(kinds)]
        if word in _SIMPLE:
            if not _SIMPLE[word][1](value):
                raise wrong(_SIMPLE[word][0])
            if word == "int" and isinstance(value, numbers.Real):
                self.whole_numbers.append((name, int(value)))  # type: ignore[call-overload]
            return value
        if (bound := _bound_class(spelled)) is None or isinstance(value, bound):
            return value
        if not (choices := getattr(bound, "__members__", None)):
            raise wrong(f"an object of the class {bound.__name__}")
        by_name = Choice(*choices)
        if isinstance(value, str):
            try:
                self.has_named_a_choice = True
                return choices[by_name.parse(value)]
            except ValueError:
                raise wrong(by_name.describe(), ValueError) from None
        raise wrong(by_name.describe())

    @staticmethod
    def _items(word: str, parts: list[ast.expr], length: int) -> list[ast.expr]:
        """Return the type of each item. A fixed length is spelled in one of two ways."""
        match word, parts:
            case "tuple", _:
                return parts
            case _, [ast.Subscript(value=item, slice=ast.Constant(value=int(fixed)))]:
                return [item] * fixed
            case _, [ast.Subscript(slice=item), ast.Call(args=[ast.Constant(value=int(fixed))])]:
                return [item] * fixed
        return parts[:1] * length

    def out_of_range(self) -> Iterator[str]:
        """If every type fits, a number does not fit its C++ type, which no signature shows."""
        if negative := [f"{name} is {value}" for name, value in self.whole_numbers if value < 0]:
            which = "it" if len(negative) == 1 else "one of them"
            yield f"{' and '.join(negative[:3])}, but {which} must not be negative"
        for name, value in sorted(self.whole_numbers, key=lambda entry: -entry[1]):
            yield f"{name} is {value}, which is too large"


def fields_of(owner: type) -> list[str]:
    """Return the attributes of a bound class that can be assigned."""
    members = {name: getattr(owner, name) for name in dir(owner) if not name.startswith("_")}
    return [name for name, each in members.items() if isinstance(each, property) and each.fset]


def _corrected(
    function: Any, owner: Any, member: str, args: Sequence[Any], keywords: Mapping[str, Any]
) -> Callable[[], Any]:
    signature = _signature(function)
    names = [name for name in signature.parameters if name not in ("self", "fields")]
    takes_fields = "fields" in signature.parameters
    for key in (key for key in keywords if key not in names and not takes_fields):
        raise TypeError(str(unknown("argument", key, names)))
    try:
        call = signature.bind(*args, **keywords)
    except TypeError as error:
        takes = ", ".join(f"{x}=" for x in fields_of(owner)) if takes_fields else ", ".join(names)
        raise TypeError(f"{error}. It takes {takes or 'no arguments'}") from None
    conversion = _Conversion()
    for name, value in call.arguments.items():
        if name != "fields":
            shown = name if function.__name__ or name == "self" else member
            # The class of a choice takes a name as well as a number.
            is_a_choice = member == "__init__" and hasattr(owner, "__members__")
            kind = signature.parameters["self" if is_a_choice else name].annotation
            call.arguments[name] = conversion.convert(shown, value, kind)
    if conversion.has_named_a_choice:
        return functools.partial(function, *call.args, **call.kwargs)
    for fault in conversion.out_of_range():
        raise OutOfRangeError(fault)
    raise TypeError(f"it cannot take {reprlib.repr([*args, *keywords.values()])}")


class OutOfRangeError(ValueError, TypeError):
    """A whole number is negative or too large. Released programs catch it as a TypeError."""


def review(
    refusal: Exception,
    function: Any,
    owner: Any,
    member: str,
    args: Sequence[Any],
    keywords: Mapping[str, Any] | None,
) -> Exception | Callable[[], Any]:
    """Return the call with names turned into choices, or else the exception to raise.

    `function` is the `member` of the class or module `owner`, or it assigns the field of that name.
    """
    is_method = isinstance(owner, type) and function.__name__ not in ("", "__init__")
    place = owner.__name__ + f".{member}" * is_method if isinstance(owner, type) else member
    if isinstance(refusal, AttributeError) and member == "__init__":
        for key in (key for key in keywords or () if key not in fields_of(owner)):
            return AttributeError(f"{place}: {unknown('field', key, fields_of(owner))}")
    if not str(refusal).startswith(f"{function.__name__}(): incompatible "):
        return refusal
    try:
        return _corrected(function, owner, member, args, keywords or {})
    except (TypeError, ValueError) as error:
        return type(error)(f"{place}: {error}")
    except SyntaxError:  # a signature in a form that is not known here
        return refusal
