"""The types of results.json against the stored examples."""

from pydantic import ConfigDict, TypeAdapter

from helpers import results_of
from provebook.results.content import Results


def test_no_stored_example_has_a_key_or_a_value_that_the_types_lack(lab):
    stored = [results_of(record) for record in lab.glob("outputs/*/001")]
    assert len(TypeAdapter(list[Results], config=ConfigDict(extra="forbid", strict=True)).validate_python(stored)) > 30
