"""This module has the sections that ISO/IEC 17025 (7.8.2, 7.8.4 and 7.8.6) asks of a calibration certificate."""

from provebook.results.content import ConformityStatement
from provebook.uncertainty.rounding import plain, round_result

from . import printed_findings
from .blocks import Block, Cell, Heading, Paragraph, number, table
from .phrases import Phrases
from .tables import DECISION_STYLES


def deviations(words: Phrases) -> list[Block]:
    """Return the section that lists each departure from the regulation's plan, or says that there is none."""
    texts = printed_findings.deviations(words) or [words.text("no_deviations")]
    return [Heading(words.text("deviations")), *map(Paragraph, texts)]


def statement_lines(words: Phrases, statement: ConformityStatement) -> list[str]:
    """Return the decision of a statement of conformity, with its limit and then its decision rule."""
    limit = f"±{plain(statement['limit'])} %"
    if "nominal" in statement:
        limit = words.text("limit_about_nominal", limit=limit, nominal=plain(statement["nominal"]))
    limit += words.in_brackets(statement.get("specification", ""))
    decision = words.text(f"statement_{statement['decision']}", limit=limit)
    if words.is_adjusted:
        decision = words.text("statement_as_left", statement=decision)
    return [decision, words.labelled(words.name("decision_rule"), words.text(f"decision_rule_{statement['rule']}"))]


def conformity_statement(words: Phrases) -> list[Block]:
    """Return the statement of conformity, if the job asks for one. It covers only the results after any adjustment."""
    statement = words.results.get("statement")
    if not statement:
        return []
    rows = []
    for judged in statement["errors"]:
        error, expanded = round_result(judged["error"], judged["U"])
        if statement["rule"] == "uncertainty":
            error = "—"
        decision = Cell(words.name(f"conformity_{judged['decision']}"), DECISION_STYLES[judged["decision"]])
        rows.append([Cell(words.result_name(judged["path"])), number(error), number(expanded), decision])
    header: list[str | Cell] = [
        words.name("result"),
        Cell(words.name("judged_error"), unit="%"),
        Cell(words.name("judged_uncertainty"), unit="%"),
        words.name("conformity"),
    ]
    title = Heading(words.name("conformity") + words.stage())
    return [title, table(header, rows, (3, 1.5, 2, 2)), *map(Paragraph, statement_lines(words, statement))]


def declarations(words: Phrases) -> list[str]:
    """Return what every calibration certificate declares: what U means, its traceability and its scope."""
    return [words.text(key) for key in ("meaning_of_u", "traceability_statement", "only_this_item")]
