"""The types of results.json describe everything that the examples store."""

from pydantic import ConfigDict, TypeAdapter

from helpers import results_of, verification_records
from provebook.results.content import Results


def test_no_stored_example_has_a_key_or_a_value_that_the_types_lack(lab):
    stored = [results_of(record) for record in verification_records(lab)]
    assert len(stored) > 30
    strict_types = TypeAdapter(list[Results], config=ConfigDict(extra="forbid", strict=True))
    strict_types.validate_python(stored)
