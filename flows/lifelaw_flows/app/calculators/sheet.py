"""One calculator's form as it is filled in, and the command that it makes."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.laws import LAWS
from lifelaw.report.pages.page import Page
from lifelaw.result import Result
from lifelaw.support.translation import Translator
from lifelaw_flows.app import form, wording
from lifelaw_flows.app.calculators import fields
from lifelaw_flows.app.calculators.commands import Argument, Calculator
from lifelaw_flows.app.calculators.results import NamedResult, open_results, project_results
from lifelaw_flows.app.controls import Control
from lifelaw_flows.app.site import Site
from lifelaw_flows.app.typed_numbers import with_point
from lifelaw_flows.app.workers import tasks

# The options of an analysis are folded away, but for these.
_OPTIONS_IN_SIGHT = ("at", "gamma", "by", "cost_ratio", "downtime_cost", "lead_time")
_NEED_NO_LAW = ("estimate",)


@dataclass(frozen=True)
class Sheet:
    """`values` are as they were typed. That of a file is the name under which the site keeps it."""

    calculator: Calculator
    values: form.Values
    site: Site
    words: Translator

    @property
    def source(self) -> str:
        """The name of a law, the key of a result, or nothing."""
        return self.values.get("source", [""])[-1] if self.calculator.source else ""

    @cached_property
    def results(self) -> dict[str, NamedResult]:
        return open_results(self.site, self.source) | project_results(self.site)

    @property
    def takes_typed_law(self) -> bool:
        return self.calculator.source is not None and self.calculator.source.kind == "law"

    def files_of(self, name: str) -> list[RenamedFile]:
        return self.site.files_named(self.values.get(name, [""])[-1])

    @cached_property
    def controls(self) -> dict[str, Control]:
        """Those of the command's arguments, by their names."""
        controls = {}
        for argument in self.calculator.arguments:
            is_gone = argument.kind == "file" and not self.files_of(argument.name)
            values = {} if is_gone else self.values
            controls[argument.name] = fields.argument_control(self.calculator, argument, values, self.words)
        is_known = self.source in self.results or (self.takes_typed_law and self.source in LAWS)
        if self.source and not is_known:
            controls["source"] = replace(controls["source"], fault=self.words("app.calculator.source_gone"))
        if not self.source and self.takes_typed_law and self.calculator.name not in _NEED_NO_LAW:
            controls["source"] = replace(controls["source"], fault=self.words("app.calculator.missing"))
        return controls

    @cached_property
    def source_controls(self) -> list[Control]:
        """Those that follow from the choice of a law or a result."""
        if not self.takes_typed_law:
            return []
        if self.source in LAWS:
            return fields.parameter_controls(self.source, self.values, self.words)
        return fields.result_controls(self._facts, self.values, self.words) if self._facts else []

    @cached_property
    def _facts(self) -> tasks.ReportFacts | None:
        """Those of the chosen result, if one is chosen."""
        result = self.results.get(self.source)
        return tasks.ReportFacts.of(Result.load(result.path)) if result else None

    @property
    def unit(self) -> str:
        """That of the chosen result's ages, if it is known."""
        return Page(self.words, self._facts.age_unit).unit if self._facts else ""

    def shown(self, folded: bool) -> list[Control]:
        """The controls that are in sight, or those that are folded away. The source stands apart from both."""
        arguments = [argument for argument in self.calculator.arguments if argument.name != "source"]
        arguments.sort(key=lambda argument: (argument.kind != "file", argument.kind == "option"))
        return [self.controls[argument.name] for argument in arguments if _is_folded(argument) == folded]

    @property
    def faults(self) -> list[Control]:
        return [control for control in (*self.controls.values(), *self.source_controls) if control.fault]

    def reworded(self, message: str) -> str:
        """A message of the command's, in the words of this page."""
        arguments = self.calculator.arguments
        labels = {argument.flag: self.controls[argument.name].label for argument in arguments if argument.flag}
        labels |= {"law=": self.words("app.calculator.law"), "group=": self.words("app.role.group")}
        return fields.with_labels(message, labels, self.words)

    def task(self) -> tasks.Calculate:
        """The command that a form with no faults makes, and the files that it names."""
        files: dict[str, Path] = {}
        positional, flagged, models = [], [], []
        for argument in self.calculator.arguments:
            texts = self._texts(argument, files)
            if argument.is_model:
                models += texts
            if argument.flag is None:
                positional += [wording.as_positional(text) for text in texts]
                continue
            for text in texts:
                flagged += wording.flag_with_value(argument.flag, True if argument.action.nargs == 0 else text)
        if self.words.lang != "en" and self.calculator.takes("--lang"):
            flagged += ["--lang", self.words.lang]
        return tasks.Calculate(
            lang=self.words.lang,
            calculator=self.calculator.name,
            arguments=[*positional, *flagged],
            files=files,
            models=models,
            root=self.site.config.parent.absolute(),
        )

    def _texts(self, argument: Argument, files: dict[str, Path]) -> list[str]:
        """What the command line has for this argument. The files that it names are added to `files`."""
        if argument.name == "source":
            return self._source_texts(files)
        if argument.kind == "file":
            sent = self.files_of(argument.name)
            return [_placed(file, files) for file in (sent if argument.is_repeated else sent[:1])]
        typed = self.values.get(argument.name, [])
        typed = typed if argument.is_repeated else typed[-1:]
        return [fields.as_command_takes_it(argument, text, self.words.lang) for text in typed]

    def _source_texts(self, files: dict[str, Path]) -> list[str]:
        if not self.source:
            return []
        texts = [self.source]
        if result := self.results.get(self.source):
            texts = [_placed(RenamedFile(result.path, result.argument), files)]
        for control in self.source_controls:
            for text in control.values:
                value = with_point(text, self.words.lang) if control.widget == "number" else text
                texts.append(f"{control.name.removeprefix(fields.OF_SOURCE)}={value}")
        return texts


def _is_folded(argument: Argument) -> bool:
    return argument.kind == "option" and argument.name not in _OPTIONS_IN_SIGHT


def _placed(file: RenamedFile, files: dict[str, Path]) -> str:
    """Adds the file under its name, or in a folder of its own if that is taken in any case, and gives its place."""
    is_taken = file.name.casefold() in map(str.casefold, files)
    place = f"{len(files) + 1}/{file.name}" if is_taken else file.name
    files[place] = file.path.absolute()
    return place
