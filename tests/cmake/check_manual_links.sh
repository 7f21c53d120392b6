#!/usr/bin/env bash
# check_manual_links.sh BUILD: installs the daemon's component, and fails if a link in its manual leads to no file.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

DESTDIR=$work cmake --install "$1" --prefix /usr --component jobkeel >/dev/null
links=$(grep -roE --include '*.md' '\]\([[:alnum:]_./-]+[#)]' "$work/usr/share/doc/jobkeel")
while IFS=: read -r page link; do
  if [[ ! -e ${page%/*}/${link:2:-1} ]]; then
    echo "check_manual_links.sh: ${page#"$work"} links to ${link:2:-1}, which is not installed" >&2
    exit 1
  fi
done <<<"$links"
