"""The explorer's widgets. They only call Study and show what it says."""

import os
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from provebook.basis.errors import BadInput
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.workbook import packaged_workbook, revisions, workbook_of
from provebook.inputs.parameters import refuse_unknown_parameters
from provebook.reports.blocks import Paragraph
from provebook.reports.html import Shown, style_sheet
from provebook.reports.language import Language
from provebook.reports.numbers import unit_text
from provebook.uncertainty.inputs import DISTRIBUTIONS, half_width

from . import displays
from .study import Study, bounded_shape
from .subjects import JobResult

_FACTORS = (0, 0.1, 0.2, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10)


def explore(subject: Study | str | os.PathLike[str] | None = None, language: str = "zh") -> Any:
    """Widgets over a Study, or over a job or record with the workbook's others to choose from."""
    refuse_unknown_parameters()
    return Panel(subject, Language(language)).view


def _choices(root: Path) -> dict[str, str]:
    jobs = possible_job_files(root / "params")
    records = [stored[-1] for each in sorted((root / "outputs").glob("*")) if (stored := revisions(each))]
    return {each.relative_to(root).as_posix(): str(each) for each in jobs + records}


class Panel:
    def __init__(self, subject: Study | str | os.PathLike[str] | None, words: Language) -> None:
        self.words, self._quiet = words, False
        self.baseline: Study
        self.study: Study
        self.message, self.summary, self.answer, self.budget = (widgets.HTML() for _ in range(4))
        self.job = self._control(widgets.Dropdown, "job", self._open_job, width="34em")
        self.result = self._control(widgets.Dropdown, "result", self._choose_result, width="26em")
        self.input = self._control(widgets.Dropdown, "input", self._show_input, width="34em")
        self.factor = self._control(
            widgets.SelectionSlider,
            "u_factor",
            self._scale_u,
            "26em",
            options=_FACTORS,
            value=1,
            continuous_update=False,
        )
        self.value = self._control(widgets.FloatText, "value", lambda: self._change(value=self.value.value))
        forms = [("u", "u"), ("U (k = 2)", "U"), ("MPE", "mpe")]
        self.form = self._control(widgets.Dropdown, "stated_as", self._show_input, options=forms)
        self.u = self._control(widgets.FloatText, "u", lambda: self._change(**{self.form.value: self.u.value}))
        shapes = [(words.name(each), each) for each in (*DISTRIBUTIONS, "trapezoidal")]
        self.shape = self._control(
            widgets.Dropdown, "distribution", lambda: self._change(distribution=self.shape.value), options=shapes
        )
        counts = [("—", 0), *((str(each), each) for each in (2, 3, 4, 5, 6, 8, 10, 15, 20, 30))]
        self.runs = self._control(
            widgets.Dropdown,
            "run_count",
            lambda: self._show(self.study.with_runs(self.runs.value or None)),
            options=counts,
        )
        views = [(words.text("by_input"), False), (words.text("by_instrument"), True)]
        self.grouped = self._control(
            widgets.Dropdown, "view", lambda: self._show(self.study), width="20em", options=views
        )
        self.target = self._control(widgets.FloatText, "target")
        self.swept = self._control(
            widgets.Dropdown, "sweep", options=[(words.name("u"), False), (words.name("value"), True)]
        )
        sizes = [("10⁵", 10**5), ("10⁶", 10**6), ("10⁷", 10**7), (words.name("adaptive"), 0)]
        self.trials = self._control(widgets.Dropdown, "trials", options=sizes)
        self.name = self._control(widgets.Text, "new_name", width="22em")
        self.buttons = {
            key: self._button(key, action)
            for key, action in {
                "reset": lambda: self._begin(self.baseline),
                "sweep": lambda: displays.sweep_display(
                    words, self.study, self.input.value, self.swept.value, self.target.value
                ),
                "reverse_budget": lambda: displays.reverse_budget_display(
                    words, self.study, self.input.value, self.target.value
                ),
                "simulate": lambda: displays.monte_carlo_display(words, self.study, self.trials.value or None),
                "save": lambda: Shown(Paragraph(words.text("saved_as", path=self.study.save_job(self.name.value)))),
                "export": self._export,
                "show_overrides": lambda: Shown(Paragraph(f"overrides = {self.study.overrides!r}")),
            }.items()
        }
        self.view = self._arranged(
            of_job=not isinstance(subject, Study) or isinstance(subject.subject, JobResult),
            choose=not isinstance(subject, Study),
        )
        self._guarded(lambda: self._begin(subject) if isinstance(subject, Study) else self._offer_jobs(subject))

    def _arranged(self, of_job: bool, choose: bool) -> Any:
        def row(*members: Any) -> Any:
            return widgets.HBox(members, layout={"flex_flow": "row wrap"})

        buttons = self.buttons
        rows = []
        if of_job:
            rows.append(row(self.job, self.result) if choose else row(self.result))
        rows += [
            row(self.input, self.factor),
            row(self.value, self.form, self.u, self.shape),
            row(self.runs, buttons["reset"]),
            self.message,
            self.summary,
        ]
        rows += [
            row(self.target, buttons["reverse_budget"], self.swept, buttons["sweep"]),
            row(self.trials, buttons["simulate"], buttons["export"]),
        ]
        if of_job:
            rows.append(row(self.name, buttons["save"], buttons["show_overrides"]))
        return widgets.VBox([widgets.HTML(style_sheet()), *rows, self.answer, self.grouped, self.budget])

    def _control(
        self, kind: Any, key: str, action: Callable[[], object] | None = None, width: str = "16em", **settings: Any
    ) -> Any:
        control = kind(
            description=self.words.name(key),
            style={"description_width": "initial"},
            layout={"width": width},
            **settings,
        )
        control.add_class(f"provebook-{key}")
        if action:
            control.observe(lambda change: self._guarded(action), "value")
        return control

    def _button(self, key: str, action: Callable[[], object]) -> Any:
        button = widgets.Button(description=self.words.name(key), layout={"width": "auto"})
        button.on_click(lambda clicked: self._guarded(action))
        return button

    def _guarded(self, action: Callable[[], object]) -> None:
        """ipywidgets would send a callback's error to a log that nobody has open."""
        if self._quiet:  # a control that the panel itself is setting
            return
        self._quiet, self.message.value = True, ""
        try:
            if isinstance(shown := action(), Shown):
                self.answer.value = shown.html()
        except Exception as error:
            said = str(error) if isinstance(error, BadInput | ValueError) else f"{type(error).__name__}: {error}"
            self.message.value, self.answer.value = Shown(Paragraph(said, "alert")).html(), ""
        finally:
            self._quiet = False

    def _offer_jobs(self, first: str | os.PathLike[str] | None) -> None:
        choices = _choices(workbook_of(Path.cwd())) or _choices(packaged_workbook())
        if first and Path(first).name.startswith("example-") and os.fspath(first) not in choices:
            first = None  # the notebook's default, in a workbook whose examples were deleted
        start = (
            os.fspath(first).replace("\\", "/")
            if first
            else next((each for each in choices if "example-" in each and each.endswith(".yaml")), next(iter(choices)))
        )
        self.job.options = choices if start in choices else {start: start} | choices
        self.job.label = start
        self._open_job()

    def _open_job(self) -> None:
        self.summary.value = self.budget.value = self.answer.value = (
            ""  # never leave one job's figures under another's name
        )
        self.input.options = self.result.options = ()
        self.__dict__.pop("study", None)
        self.__dict__.pop("baseline", None)
        self._begin(Study.of_job(self.job.value))

    def _choose_result(self) -> None:
        assert isinstance(self.baseline.subject, JobResult)
        subject = self.baseline.subject.at(self.result.value)
        self._begin(Study(subject, self.baseline.scenario), Study(subject, self.study.scenario))

    def _begin(self, baseline: Study, scenario: Study | None = None) -> None:
        self.baseline, self.study, words = baseline, scenario or baseline, self.words
        if isinstance(subject := baseline.subject, JobResult):
            self.result.options = [(names[words.code], path) for path, names in subject.titles.items()]
            self.result.value = subject.path
        ranked = [each.input.id for each in baseline.budget.stated_components() if each.input.id in baseline.inputs]
        self.input.options = [
            (displays.input_label(words, baseline, name), name) for name in dict.fromkeys([*ranked, *baseline.inputs])
        ]
        self.input.index = 0 if self.input.options else None
        self.runs.value, self.target.value = (
            self.study.scenario.runs or 0,
            float(f"{baseline.evaluated.target:.3g}" if baseline.evaluated.target else f"{baseline.budget.U:.2g}"),
        )
        self._show(self.study)

    def _show_input(self) -> None:
        if self.input.value in self.study.inputs:
            quantity, before = self.study.inputs[self.input.value], self.baseline.inputs[self.input.value]
            factor = {"u": 1, "U": 2, "mpe": half_width(bounded_shape(quantity), quantity.beta)}[self.form.value]
            self.value.value, self.u.value = float(f"{quantity.value:.8g}"), float(f"{factor * quantity.u:.3g}")
            self.shape.value = quantity.distribution
            self.factor.value = min(_FACTORS, key=lambda factor: abs(factor * before.u - quantity.u)) if before.u else 1
            self.u.description = self.form.label + self.words.aside(unit_text(quantity.unit))

    def _export(self) -> Shown:
        free = next(path for each in count(1) if not (path := Path(f"budget-{each}.xlsx").absolute()).exists())
        return Shown(Paragraph(self.words.text("exported", path=self.study.export(free, self.words.code))))

    def _scale_u(self) -> None:
        self._change(u=float(f"{self.factor.value * self.baseline.inputs[self.input.value].u:.12g}"))

    def _change(self, **change: Any) -> None:
        self._show(self.study.what_if(self.input.value, **change))

    def _show(self, study: Study) -> None:
        self.summary.value = displays.comparison_display(self.words, self.baseline, study).html()
        self.study, self.answer.value = study, ""
        self._show_input()
        self.budget.value = displays.budget_display(self.words, study, self.grouped.value).html()
