#!/bin/bash
# Prints the CPU seconds that the container's header, and 100 registrations, take to compile: the best of three.
#   usage: container_compile_cost.sh COMPILER [FLAGS...]
set -euo pipefail
include=$(dirname "$0")/../../services/include
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

echo '#include <jobkeel/services/container.hpp>' | tee "$folder/header.cpp" >"$folder/registrations.cpp"
{
  echo 'struct I0 {}; struct I1 {};'
  for i in {2..101}; do
    echo "struct I$i { virtual ~I$i() = default; }; struct C$i : I$i { C$i(I$((i - 1))&, I$((i - 2))&); };"
  done
  echo 'void add(jobkeel::ServiceCollection& services) {'
  for i in {2..101}; do echo "services.add_scoped<I$i, C$i>();"; done
  echo '}'
} >>"$folder/registrations.cpp"

TIMEFORMAT='%U %S'
for file in header registrations; do
  for _ in 1 2 3; do
    { time "$@" -std=c++20 -I "$include" -c "$folder/$file.cpp" -o "$folder/$file.o" 2>&3; } 3>&2 2>&1
  done | awk -v file=$file 'NR == 1 || $1 + $2 < best {best = $1 + $2} END {printf "%-14s %.1f s\n", file, best}'
done
