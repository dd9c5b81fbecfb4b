"""Python's types of settings, which JSON and the daemon do not keep.

To the daemon 1.0 is 1, so a category says in `floats` that its numbers are floats. A choice that it
still cannot hold travels as text: "py:None", "py:(64, 32)", or "py:2.0" among ints.
"""

import ast
import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InvalidError
from ._records import Json

_PREFIX = "py:"
_SETTINGS = ("params", "asked", "given")
_USERS_OWN = ("metrics", "constraints", "x")


def _native(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_native, value))
    return value.tolist() if hasattr(value, "tolist") else value


def _label(choice: Any) -> str:
    return _PREFIX + repr(choice)


def _from_label(sent: Any) -> Any:
    if isinstance(sent, str) and sent.startswith(_PREFIX):
        with contextlib.suppress(ValueError, SyntaxError, TypeError):
            choice = ast.literal_eval(sent.removeprefix(_PREFIX))
            if _label(choice) == sent:
                return choice
    return sent


def _is_whole(number: Any) -> bool:
    return float(number).is_integer()


class Category:
    """The choices of one parameter, as far as this process has seen them."""

    def __init__(self, floats: bool, sent: Iterable[Any] = ()) -> None:
        self.floats = floats
        self._labels = {choice for choice in sent if isinstance(choice, str)}

    def offered(self, choices: Any) -> Any:
        """A list of choices, as it is sent."""
        choices = _native(choices)
        if not isinstance(choices, list | tuple):
            return choices
        return [self._offer(_native(choice)) for choice in choices]

    def _offer(self, choice: Any) -> Any:
        if type(choice) in (int, float):
            needs_label = _is_whole(choice) and isinstance(choice, float) != self.floats
        else:
            needs_label = isinstance(choice, tuple | None) or _from_label(choice) is not choice
        if not needs_label:
            return choice
        if _from_label(label := _label(choice)) is label:
            detail = f"The choice {choice!r} may hold only numbers, text, booleans and None."
            raise InvalidError(detail, "invalid_field")
        self._labels.add(label)
        return label

    def sent(self, choice: Any) -> Any:
        label = _label(choice := _native(choice))
        return label if isinstance(choice, tuple) or label in self._labels else choice

    def typed(self, sent: Any) -> Any:
        if isinstance(sent, str):
            self._labels.add(sent)
        return float(sent) if self.floats and type(sent) is int else _from_label(sent)


def _sent_parameter(parameter: Any) -> Any:
    if not isinstance(parameter, Mapping):
        return parameter
    choices = _native(parameter.get("choices"))
    if not isinstance(choices, list | tuple):
        return parameter
    kinds = {type(_native(choice)) for choice in choices}
    category = Category(float in kinds and int not in kinds)
    sent = {**parameter, "choices": category.offered(choices)}
    if "initial" in sent:
        sent["initial"] = category.sent(sent["initial"])
    return {**sent, "floats": True} if category.floats else sent


def sent_spec(spec: Json) -> Json:
    parameters = spec.get("parameters")
    if not isinstance(parameters, list | tuple):
        return spec
    return {**spec, "parameters": [_sent_parameter(parameter) for parameter in parameters]}


class Settings:
    """Converts the settings in one session's requests and replies."""

    def __init__(self, parameters: Iterable[Json] = ()) -> None:
        self.categories: dict[str, Category] = {}
        self._floats: set[str] = set()
        for entry in parameters:
            if "choices" in entry:
                self.categories[entry["name"]] = Category("floats" in entry, entry["choices"])
            elif entry.get("type", "real") == "real":
                step = entry.get("step")
                if not (step and _is_whole(step) and _is_whole(entry.get("min") or 0)):
                    self._floats.add(entry["name"])

    def sent(self, fields: Json) -> Json:
        """A request's body, or one result or point in it."""
        sent = dict(fields)
        for key in _SETTINGS:
            if self.categories and isinstance(setting := fields.get(key), Mapping):
                sent[key] = {name: self._sent(name, value) for name, value in setting.items()}
        return sent

    def sent_patch(self, fields: Json) -> Json:
        if not isinstance(fields.get("parameters"), Mapping):
            return fields
        changes = dict(fields["parameters"])
        for name, change in changes.items():
            if name in self.categories and isinstance(change, Mapping) and "choices" in change:
                offered = self.categories[name].offered(change["choices"])
                changes[name] = {**change, "choices": offered}
        return {**fields, "parameters": changes}

    def restore(self, reply: Any) -> None:
        """Gives every setting in a reply its type, in place."""
        if isinstance(reply, list):
            for item in reply:
                self.restore(item)
        elif isinstance(reply, dict) and (self.categories or self._floats):
            for key, member in reply.items():
                if key in _SETTINGS and isinstance(member, dict):
                    member.update({name: self._typed(name, v) for name, v in member.items()})
                elif key == "profiles" and isinstance(member, dict):
                    self._restore_profiles(member)
                elif key not in _USERS_OWN:
                    self.restore(member)

    def typed_spec(self, spec: Json) -> Json:
        for entry in spec.get("parameters", ()):
            if category := self.categories.get(entry["name"]):
                entry["choices"] = [category.typed(choice) for choice in entry.get("choices", ())]
                if "initial" in entry:
                    entry["initial"] = category.typed(entry["initial"])
        return spec

    def _restore_profiles(self, profiles: Json) -> None:
        for name, curve in profiles.items():
            for point in curve if isinstance(curve, list) else ():
                point["setting"] = self._typed(name, point["setting"])

    def _sent(self, name: str, value: Any) -> Any:
        return self.categories[name].sent(value) if name in self.categories else value

    def _typed(self, name: str, sent: Any) -> Any:
        if name in self.categories:
            return self.categories[name].typed(sent)
        return float(sent) if name in self._floats and type(sent) is int else sent
