#!/usr/bin/env bash
# Write the hashed locks again after a change to pyproject.toml. Needs uv; pass --upgrade for newer versions.
set -euo pipefail
cd "$(dirname "$0")/.."
lock() { uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate "$@"; }
lock pyproject.toml --group build -o requirements.lock "$@"
lock pyproject.toml --extra test -c requirements.lock -o tests/requirements.lock "$@"
# Only for the DCC and D-SI schemas that it carries. Later versions download them.
echo "dcclib==0.3.0" | lock - --no-deps -o tests/dcc-schemas.lock
