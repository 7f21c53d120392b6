#!/usr/bin/env bash
# check.sh FOLDER: fails unless the clients that tests/clients/install.sh has put there export what exports.txt lists.
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")
cd "$1"
exports=$({ venv/bin/python "$here/list_python.py" && node "$here/list_node.mjs"; } | LC_ALL=C sort -u)
if ! diff "$here/exports.txt" - <<<"$exports"; then
  echo "check.sh: a line with < is promised, and gone; one with > is new, so add it to exports.txt" >&2
  exit 1
fi
