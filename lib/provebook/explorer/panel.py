"""This module has the explorer's widgets, which only call a `Study` and show its answers."""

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

_U_FACTORS = (0, 0.1, 0.2, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10)  # The slider multiplies an input's u by these.
_RUN_COUNTS = (2, 3, 4, 5, 6, 8, 10, 15, 20, 30)


def explore(subject: Study | str | os.PathLike[str] | None = None, language: str = "zh") -> Any:
    """Return the budget explorer, which a notebook displays as the last value of a cell.

    A problem with the job or with an entry is shown in the explorer itself, and is not raised.

    Parameters
    ----------
    subject : Study, str or path, optional
        A study, or a job file or stored record to start with. Unless it is a study, the workbook's other jobs and
        records can be chosen too. By default the explorer starts with an example, or else with the first job.
    language : {"zh", "en"}, default "zh"
        The language of the labels and tables.

    Returns
    -------
    ipywidgets.VBox
        The explorer's widgets.

    Raises
    ------
    BadInput
        If papermill has given the notebook a parameter that the notebook does not have.
    """
    refuse_unknown_parameters()
    return Panel(subject, Language(language)).view


def _jobs_and_records(workbook: Path) -> dict[str, str]:
    """Return the path of each job and of each job's latest record, by its name within the workbook."""
    paths = list(possible_job_files(workbook / "params"))
    for folder in sorted((workbook / "outputs").glob("*")):
        if records := revisions(folder):
            paths.append(records[-1])
    return {path.relative_to(workbook).as_posix(): str(path) for path in paths}


def _default_job(choices: dict[str, str]) -> str:
    """Return the name of the first example, or else the name of the first job."""
    for name in choices:
        if "example-" in name and name.endswith(".yaml"):
            return name
    return next(iter(choices))


def _unused_export_path() -> Path:
    """Return the first of budget-1.xlsx, budget-2.xlsx and so on that the current folder does not have."""
    paths = (Path(f"budget-{number}.xlsx").absolute() for number in count(1))
    return next(path for path in paths if not path.exists())


def _row(*members: Any) -> Any:
    return widgets.HBox(members, layout={"flex_flow": "row wrap"})


class Panel:
    """The explorer's widgets and their state.

    Attributes
    ----------
    view
        The widget that holds all the others.
    baseline
        The study as it was opened.
    study
        The study with the user's changes.
    message, summary, answer, budget
        The areas that show an error, the comparison with the baseline, a button's answer, and the budget.
    """

    baseline: Study
    study: Study

    def __init__(self, subject: Study | str | os.PathLike[str] | None, words: Language) -> None:
        self.words = words
        self._is_updating = False
        self.message = widgets.HTML()
        self.summary = widgets.HTML()
        self.answer = widgets.HTML()
        self.budget = widgets.HTML()
        self._make_what_if_controls()
        self._make_question_controls()
        self._make_buttons()
        if isinstance(subject, Study):
            self.view = self._layout(is_job=isinstance(subject.subject, JobResult), can_choose_job=False)
            self._run_action(lambda: self._start_study(subject))
        else:
            self.view = self._layout(is_job=True, can_choose_job=True)
            self._run_action(lambda: self._offer_jobs(subject))

    def _make_what_if_controls(self) -> None:
        """Make the controls that choose a result and change its inputs. Each takes effect at once."""
        words = self.words
        self.job = self._control(widgets.Dropdown, "job", self._open_job, width="34em")
        self.result = self._control(widgets.Dropdown, "result", self._choose_result, width="26em")
        self.input = self._control(widgets.Dropdown, "input", self._show_input, width="34em")
        self.factor = self._control(
            widgets.SelectionSlider,
            "u_factor",
            self._scale_u,
            width="26em",
            options=_U_FACTORS,
            value=1,
            continuous_update=False,
        )
        self.value = self._control(widgets.FloatText, "value", lambda: self._change_input(value=self.value.value))

        # Each option's value is the name of an argument of `Study.what_if`.
        ways_to_state = [("u", "u"), ("U (k = 2)", "U"), ("MPE", "mpe")]
        self.stated_as = self._control(widgets.Dropdown, "stated_as", self._show_input, options=ways_to_state)
        self.u = self._control(widgets.FloatText, "u", self._change_uncertainty)

        distributions = [(words.name(name), name) for name in (*DISTRIBUTIONS, "trapezoidal")]
        self.distribution = self._control(
            widgets.Dropdown, "distribution", self._change_distribution, options=distributions
        )
        run_counts = [("—", 0)] + [(str(runs), runs) for runs in _RUN_COUNTS]
        self.runs = self._control(widgets.Dropdown, "run_count", self._change_runs, options=run_counts)
        groupings = [(words.text("by_input"), False), (words.text("by_instrument"), True)]
        self.grouped = self._control(
            widgets.Dropdown, "view", lambda: self._show_study(self.study), width="20em", options=groupings
        )

    def _make_question_controls(self) -> None:
        """Make the controls that are read only when a button is clicked."""
        words = self.words
        self.target = self._control(widgets.FloatText, "target")
        sweeps = [(words.name("u"), False), (words.name("value"), True)]
        self.sweeps_value = self._control(widgets.Dropdown, "sweep", options=sweeps)
        trial_counts = [("10⁵", 10**5), ("10⁶", 10**6), ("10⁷", 10**7), (words.name("adaptive"), 0)]
        self.trials = self._control(widgets.Dropdown, "trials", options=trial_counts)
        self.new_name = self._control(widgets.Text, "new_name", width="22em")

    def _make_buttons(self) -> None:
        actions: dict[str, Callable[[], object]] = {
            "reset": lambda: self._start_study(self.baseline),
            "sweep": self._sweep,
            "reverse_budget": self._reverse_budget,
            "simulate": self._simulate,
            "save": self._save_job,
            "export": self._export,
            "show_overrides": lambda: Shown(Paragraph(f"overrides = {self.study.overrides!r}")),
        }
        self.buttons = {key: self._button(key, action) for key, action in actions.items()}

    def _layout(self, is_job: bool, can_choose_job: bool) -> Any:
        buttons = self.buttons
        rows = []
        if can_choose_job:
            rows.append(_row(self.job, self.result))
        elif is_job:
            rows.append(_row(self.result))
        rows += [
            _row(self.input, self.factor),
            _row(self.value, self.stated_as, self.u, self.distribution),
            _row(self.runs, buttons["reset"]),
            self.message,
            self.summary,
            _row(self.target, buttons["reverse_budget"], self.sweeps_value, buttons["sweep"]),
            _row(self.trials, buttons["simulate"], buttons["export"]),
        ]
        if is_job:
            rows.append(_row(self.new_name, buttons["save"], buttons["show_overrides"]))
        return widgets.VBox([widgets.HTML(style_sheet()), *rows, self.answer, self.grouped, self.budget])

    def _control(
        self,
        widget_class: Any,
        key: str,
        action: Callable[[], object] | None = None,
        width: str = "16em",
        **settings: Any,
    ) -> Any:
        """Return a control that is labelled with the words for `key`, and runs `action` when its value changes."""
        control = widget_class(
            description=self.words.name(key),
            style={"description_width": "initial"},
            layout={"width": width},
            **settings,
        )
        control.add_class(f"provebook-{key}")
        if action:
            control.observe(lambda change: self._run_action(action), "value")
        return control

    def _button(self, key: str, action: Callable[[], object]) -> Any:
        button = widgets.Button(description=self.words.name(key), layout={"width": "auto"})
        button.on_click(lambda clicked: self._run_action(action))
        return button

    def _run_action(self, action: Callable[[], object]) -> None:
        """Run a control's action, and show its answer or its error.

        ipywidgets itself would send the error to a log that nobody has open.
        """
        if self._is_updating:  # The panel itself has set this control, and not the user.
            return
        self._is_updating = True
        self.message.value = ""
        try:
            answer = action()
            if isinstance(answer, Shown):
                self.answer.value = answer.html()
        except Exception as error:
            text = str(error) if isinstance(error, BadInput | ValueError) else f"{type(error).__name__}: {error}"
            self.message.value = Shown(Paragraph(text, "alert")).html()
            self.answer.value = ""
        finally:
            self._is_updating = False

    def _offer_jobs(self, requested: str | os.PathLike[str] | None) -> None:
        """Fill the list of jobs, and open the requested job or a default."""
        choices = _jobs_and_records(workbook_of(Path.cwd())) or _jobs_and_records(packaged_workbook())
        if requested and Path(requested).name.startswith("example-") and os.fspath(requested) not in choices:
            requested = None  # The notebook's default is an example, but this workbook's examples were deleted.
        first = os.fspath(requested).replace("\\", "/") if requested else _default_job(choices)
        if first not in choices:
            choices = {first: first} | choices
        self.job.options = choices
        self.job.label = first
        self._open_job()

    def _open_job(self) -> None:
        # The last job is cleared first. If this one cannot be opened, no figures must stand under its name.
        for area in (self.summary, self.budget, self.answer):
            area.value = ""
        self.input.options = ()
        self.result.options = ()
        self.__dict__.pop("study", None)
        self.__dict__.pop("baseline", None)
        self._start_study(Study.of_job(self.job.value))

    def _choose_result(self) -> None:
        assert isinstance(self.baseline.subject, JobResult)
        subject = self.baseline.subject.with_path(self.result.value)
        self._start_study(Study(subject, self.baseline.scenario), Study(subject, self.study.scenario))

    def _start_study(self, baseline: Study, changed: Study | None = None) -> None:
        """Set every control for a new baseline, and show it with any changes that the user has already made."""
        words = self.words
        self.baseline = baseline
        self.study = changed or baseline
        if isinstance(baseline.subject, JobResult):
            self.result.options = [(titles[words.code], path) for path, titles in baseline.subject.titles.items()]
            self.result.value = baseline.subject.path

        # The inputs are listed by their contributions, largest first. Those that contribute nothing follow.
        ranked = [component.input.id for component in baseline.budget.stated_components()]
        names = [name for name in dict.fromkeys([*ranked, *baseline.inputs]) if name in baseline.inputs]
        self.input.options = [(displays.input_label(words, baseline, name), name) for name in names]
        self.input.index = 0 if self.input.options else None

        self.runs.value = self.study.scenario.runs or 0
        if baseline.evaluated.target:
            self.target.value = float(f"{baseline.evaluated.target:.3g}")
        else:
            self.target.value = float(f"{baseline.budget.U:.2g}")
        self._show_study(self.study)

    def _show_study(self, study: Study) -> None:
        # The summary comes first, so that a study that cannot be evaluated does not replace the current one.
        self.summary.value = displays.comparison_display(self.words, self.baseline, study).html()
        self.study = study
        self.answer.value = ""
        self._show_input()
        self.budget.value = displays.budget_display(self.words, study, self.grouped.value).html()

    def _show_input(self) -> None:
        """Set the controls to the value, uncertainty and distribution of the chosen input."""
        if self.input.value not in self.study.inputs:
            return
        quantity = self.study.inputs[self.input.value]
        baseline_u = self.baseline.inputs[self.input.value].u
        multiples_of_u = {"u": 1, "U": 2, "mpe": half_width(bounded_shape(quantity), quantity.beta)}
        uncertainty = multiples_of_u[self.stated_as.value] * quantity.u
        self.value.value = float(f"{quantity.value:.8g}")
        self.u.value = float(f"{uncertainty:.3g}")
        self.distribution.value = quantity.distribution
        if baseline_u:
            self.factor.value = min(_U_FACTORS, key=lambda factor: abs(factor * baseline_u - quantity.u))
        else:
            self.factor.value = 1
        self.u.description = self.stated_as.label + self.words.in_brackets(unit_text(quantity.unit))

    def _change_input(self, **change: Any) -> None:
        self._show_study(self.study.what_if(self.input.value, **change))

    def _change_uncertainty(self) -> None:
        self._change_input(**{self.stated_as.value: self.u.value})

    def _change_distribution(self) -> None:
        self._change_input(distribution=self.distribution.value)

    def _scale_u(self) -> None:
        u = self.factor.value * self.baseline.inputs[self.input.value].u
        self._change_input(u=float(f"{u:.12g}"))  # Twelve digits keep binary noise out of a saved job.

    def _change_runs(self) -> None:
        self._show_study(self.study.with_runs(self.runs.value or None))

    def _sweep(self) -> Shown:
        of_value = self.sweeps_value.value
        return displays.sweep_display(self.words, self.study, self.input.value, of_value, self.target.value)

    def _reverse_budget(self) -> Shown:
        return displays.reverse_budget_display(self.words, self.study, self.input.value, self.target.value)

    def _simulate(self) -> Shown:
        return displays.monte_carlo_display(self.words, self.study, self.trials.value or None)

    def _save_job(self) -> Shown:
        path = self.study.save_job(self.new_name.value)
        return Shown(Paragraph(self.words.text("saved_as", path=path)))

    def _export(self) -> Shown:
        path = self.study.export(_unused_export_path(), self.words.code)
        return Shown(Paragraph(self.words.text("exported", path=path)))
