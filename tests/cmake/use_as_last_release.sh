#!/usr/bin/env bash
# Installs a finished build, and gives it what was written for the last release, taken unchanged from git: the examples,
# the API tests, the configuration with every key, and the list of names.
#   usage: use_as_last_release.sh BUILD
set -euo pipefail
release=8aa8156
root=$(realpath "$(dirname "$0")/../..")
build=$(realpath "${1:?usage: use_as_last_release.sh BUILD}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "use_as_last_release.sh: $*" >&2
  exit 1
}

cached() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"; }

cmake --install "$build" --prefix "$work/prefix" >/dev/null
cp -r "$root/tests/cmake/released_project" "$work/project"
cd "$work/project"
git -C "$root" archive "$release" examples tests/compatibility | tar -x
cp -r "$root/tests/support" tests

gone=$(LC_ALL=C comm -23 <(LC_ALL=C sort tests/compatibility/surface.txt) \
  <(LC_ALL=C sort "$root/tests/compatibility/surface.txt"))
[[ -z $gone ]] || fail "surface.txt has lost these lines:"$'\n'"$gone"

(
  cd tests/compatibility
  printf full-9f27c1 >token.txt
  openssl req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout key.pem -out certificate.pem 2>/dev/null
  VIEWER_TOKEN=view-51be08 WHO=$(id -un) "$work/prefix/bin/jobkeel" check -c every_key.yaml >check.log 2>&1 ||
    fail "$(<check.log)"
)

cmake -B build -G Ninja -DCMAKE_CXX_COMPILER="$(cached CMAKE_CXX_COMPILER)" -DJOBKEEL_DIR="$root" \
  -DCMAKE_PREFIX_PATH="$work/prefix;$(cached CMAKE_PREFIX_PATH)" >configure.log 2>&1 || fail "$(<configure.log)"
cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
ctest --test-dir build --no-tests=error --output-on-failure --timeout 180

export JOBKEEL_CONFIG=examples/first_worker/jobkeel.yaml
build/examples/first_worker/first_worker enqueue greetings '{"name": "again"}' >/dev/null
said=$(build/examples/first_worker/first_worker run --until-idle 2>&1) || fail "$said"
[[ $said == *"Hello, again!"* ]] || fail "the example did not greet: $said"

JOBKEEL_CONFIG=examples/orders/jobkeel.yaml
orders=build/examples/orders/orders
$orders enqueue orders '{"customer": "ada@example.com", "lines": [{"sku": "tea", "quantity": 2}]}' >/dev/null
said=$($orders run --until-idle 2>&1) || fail "$said"
[[ $($orders jobs --state succeeded --json) == *'"receipts"'* ]] || fail "no receipt: $said"
echo "use_as_last_release.sh: $release passed"
