#!/usr/bin/env bash
# Write the hashed locks again after a change to pyproject.toml. Needs uv; pass --upgrade for newer versions.
set -euo pipefail
cd "$(dirname "$0")/.."
lock() { uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate "$@"; }
lock pyproject.toml --group build -o requirements.lock "$@"
lock pyproject.toml --extra test -c requirements.lock -o tests/requirements.lock "$@"
# Only for the DCC and D-SI schemas that it carries. Later versions download them.
echo "dcclib==0.3.0" | lock - --no-deps -o tests/dcc-schemas.lock

# start.py names the Pythons and systems for which every locked library has a wheel. Fail if one has lost that.
nowhere=$(mktemp -d)
trap 'rm -r "$nowhere"' EXIT
for version in $(python3 -c 'import start; print(*start.VERSIONS)'); do
    for system in x86_64-pc-windows-msvc {x86_64,aarch64}-manylinux_2_28 aarch64-apple-darwin; do
        MACOSX_DEPLOYMENT_TARGET=14.0 uv pip install --quiet --dry-run --target "$nowhere" --no-deps --only-binary :all: \
            --python-version "$version" --python-platform "$system" -r requirements.lock
    done
done
