"""The review follows a meter's error at its worst flow."""

from provebook.regulations.common.review import Followed, errors_by_flow

FOLLOWED = Followed(errors_by_flow, "worst", quantity="error")
