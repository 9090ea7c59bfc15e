"""This module joins a job's results to the words and pages of their regulation."""

from provebook.regulations import PROCEDURES
from provebook.reports.phrases import Phrases
from provebook.results.content import Results


def phrases_of(results: Results, language: str | None = None) -> Phrases:
    """Return the phrases from which every document and page of these results is made.

    Parameters
    ----------
    results
        The content of `results.json`.
    language
        `zh` or `en`. By default it is the language of the results.
    """
    if language:
        results = results | {"language": language}
    return Phrases(results, PROCEDURES[results["procedure"]])
