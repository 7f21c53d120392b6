// Does the unit of work a given number of times, for Valgrind to count.

#include <cstdio>
#include <string>

#include "container_workload.hpp"

namespace {

jobkeel::bench::Workload workload_named(const std::string& wiring) {
  if (wiring == "stack") return jobkeel::bench::on_the_stack();
  if (wiring == "make_shared") return jobkeel::bench::through_make_shared();
  return jobkeel::bench::through_container(std::stoi(wiring));
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: container_repeat stack|make_shared|REGISTRATIONS TIMES\n", stderr);
    return 2;
  }
  const auto work = workload_named(argv[1]);
  for (int left = std::stoi(argv[2]); left > 0; --left) {
    if (work() != 1 + 2 + 3 + 4 + 5) return 1;
  }
}
