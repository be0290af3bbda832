#!/usr/bin/env bash
# Installs what emisbase needs from the system, if it is missing. Usage: system-packages.sh PYTHON [test]
set -euo pipefail
python=$1

has_postgis() {
    [ -n "${EMISBASE_PG_BIN:-}" ] && return 0
    for control in /usr/share/postgresql/*/extension/postgis.control; do
        version=${control#/usr/share/postgresql/}
        [ -x "/usr/lib/postgresql/${version%%/*}/bin/initdb" ] && return 0
    done
    command -v initdb >/dev/null && command -v pg_config >/dev/null && [ -e "$(pg_config --sharedir)/extension/postgis.control" ]
}

missing=()
command -v "$python" >/dev/null || missing+=(python3)
"$python" -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
if [ "${2:-}" = test ]; then
    has_postgis || missing+=(postgresql postgis)
    command -v cdo >/dev/null || missing+=(cdo)
    # Ubuntu has Chromium only as a snap, so there the report's browser test is skipped.
    command -v chromium >/dev/null || ! grep -qs "^ID=debian" /etc/os-release || missing+=(chromium)
elif [ -z "${EMISBASE_DATABASE_URL:-}" ]; then
    has_postgis || missing+=(postgresql postgis)
fi

if [ ${#missing[@]} -gt 0 ]; then
    if ! command -v apt-get >/dev/null; then
        echo "Missing: ${missing[*]}. See docs/install.md for how to install them here." >&2
        exit 1
    fi
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "Installing from the system's packages, as root: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    major=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p' | head -n 1)
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "${missing[@]/#postgis/postgresql-$major-postgis-3}" \
        $([[ " ${missing[*]} " == *" postgis "* ]] && echo "postgresql-$major-postgis-3-scripts")
fi

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
    echo "emisbase needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12 demo" >&2
    exit 1
}
