"""What a model was made from, so that it can be made again with some of its keys changed."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from shaketree.errors import InputError, Problem
from shaketree.facility.model.facility import Model
from shaketree.facility.model.options import carried_out
from shaketree.formats.hazard.spec import HazardSpec
from shaketree.formats.io.document import Document
from shaketree.formats.io.text import remembered_in
from shaketree.formats.model.overrides import options_named, override
from shaketree.formats.model.patches import leaves
from shaketree.formats.model.resolve import resolve
from shaketree.records import ShortRepr, fingerprint


@dataclass(frozen=True, eq=False)
class Origin(ShortRepr):
    """A document and the files that it names, as they were when the model was loaded."""

    document: Document
    hazard: Mapping[str, Any] | None = None
    """The keys that replace the document's own ``hazard``, with a path from the working folder."""
    options: tuple[str, ...] = ()
    """The options that have been carried out."""
    changed: bool = False
    files: Mapping[str, bytes] = field(default_factory=dict)
    working_folder: Path = field(default_factory=Path.cwd)
    made: Model | None = None

    def model(
        self,
        changes: Sequence[tuple[str, Any]] = (),
        problems: Iterable[Problem] = (),
        read_curve: bool = True,
        options: Iterable[str] = (),
        for_decisions: bool = True,
    ) -> Model:
        """Return the model with these changes. As in a portfolio, they are made before any option is carried out."""
        self._check_not_undone(changes)
        document, files, hazard = _copy(self.document), dict(self.files), self.hazard
        if any(name.split(".")[0] == "hazard" for name, _ in changes) and (keys := self.hazard_keys()):
            document.data, hazard = {**document.data, "hazard": keys}, None
        changed, chosen = self.changed or bool(changes), tuple(dict.fromkeys((*self.options, *options)))
        with remembered_in(files, self.working_folder):
            problems = [*problems, *override(document, changes)]
            model = resolve(
                _copy(document),
                problems,
                None if hazard is None else HazardSpec.model_validate(hazard),
                read_curve=read_curve,
                needed_options={*chosen, *options_named(changes)} if changed else None,
                for_decisions=for_decisions or bool(chosen),
            )
        origin = replace(self, document=document, hazard=hazard, options=chosen, changed=changed, files=files)
        return origin.attached_to(carried_out(model, chosen))

    def attached_to(self, model: Model) -> Model:
        return replace(model, origin=replace(self, made=replace(model, origin=None)))

    def hazard_keys(self) -> dict[str, Any]:
        """Return the keys of the hazard in use, with the full path of its file."""
        own = self.hazard or self.document.data.get("hazard") or {}
        keys: dict[str, Any] = dict(own) if isinstance(own, Mapping) else {"file": own}
        if "file" in keys:
            folder = self.working_folder / (Path() if self.hazard else self.document.folder)
            keys["file"] = (folder / str(keys["file"]).replace("\\", "/")).as_posix()
        return keys

    def paths(self) -> list[Path]:
        return [self.working_folder / name for name in (*self.document.files, *map(Path, self.files))]

    def digest(self) -> str:
        contents = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        order = repr(self.document.data)  # which breaks ties between repairs
        return fingerprint(order, self.hazard_keys(), self.options, contents)

    def _check_not_undone(self, changes: Sequence[tuple[str, Any]]) -> None:
        keys = [".".join(map(str, key)) for name, value in changes for key, _ in leaves(value, (name,))]
        for option in self.options:
            written = self.document.data["options"][option]
            patch = {part: written.get(part) or {} for part in ("components", "crews")}
            patch["gates"] = dict.fromkeys(written.get("gates") or ())
            for own in (".".join(map(str, key)) for key, _ in leaves(patch)):
                if any(f"{own}.".startswith(f"{key}.") or key.startswith(f"{own}.") for key in keys):
                    raise InputError(
                        f"option '{option}' is carried out and sets '{own}', which would undo this change. "
                        f"Change 'options.{option}.{own}' instead."
                    )


def origin_of(model: Model) -> Origin:
    """Return a model's origin, unless the model is no longer what that would make."""
    if not isinstance(model, Model):
        raise TypeError("give a model, as from shaketree.load('facility.yaml')")
    if not isinstance(origin := model.origin, Origin) or fingerprint(origin.made) != fingerprint(model):
        raise InputError(
            "this model was altered after it was loaded. Load it again, and alter it with shaketree.with_changes."
        )
    return origin


def after_options(model: Model, names: Iterable[str]) -> Model:
    """Carry out options, and record them in the model's origin."""
    if (after := carried_out(model, chosen := tuple(dict.fromkeys(names)))) is model:
        return model
    try:
        return replace(origin_of(model), options=chosen).attached_to(after)
    except InputError:
        return replace(after, origin=None)


def _copy(document: Document) -> Document:
    """Copy the parts that checking adds to. The data is only ever replaced."""
    return replace(
        document, places=dict(document.places), files=list(document.files), warnings=list(document.warnings)
    )
