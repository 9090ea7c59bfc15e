"""This module finds, before anything is stored, a character that the documents' fonts lack."""

import json

from provebook.analysis.phrases import phrases_of
from provebook.basis.errors import BadInput
from provebook.basis.messages import located
from provebook.basis.places import Place
from provebook.inputs.jobs.loading import Verification
from provebook.results.content import Results

# The fonts have these symbols, and every character of GB2312.
COMMON_SYMBOLS = "²³µ·–—−"


def refuse_missing_characters(verification: Verification, results: Results) -> None:
    """Raise BadInput, with the key or cell, if a document of these results would need a character that no font has.

    The documents are typeset on trial only if the results have an uncommon character, since that takes a second.
    """
    characters = set(json.dumps(results, ensure_ascii=False)) - set(COMMON_SYMBOLS)
    if all(character.encode("gb2312", "ignore") for character in characters):
        return
    from provebook.reports.files import build_documents
    from provebook.reports.pdf import MissingGlyph

    try:
        build_documents(phrases_of(results))
    except MissingGlyph as error:
        places = verification.places_with(error.text) or [Place(verification.files.job)]
        raise BadInput(*(located(place, error) for place in places)) from None
