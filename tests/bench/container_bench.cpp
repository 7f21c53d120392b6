#include <algorithm>
#include <thread>
#include <vector>

#include <benchmark/benchmark.h>

#include "container_workload.hpp"

namespace jobkeel::bench {
namespace {

void wiring(benchmark::State& state, const Workload& work) {
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(work());
}

// Once a process has had a second thread, shared_ptr counts atomically and malloc does more. That cannot be
// undone, so these come last.
void threaded(benchmark::State& state, const Workload& work) {
  std::thread([] {}).join();
  wiring(state, work);
}

// On a shared machine, the fastest of many short runs is the one that was disturbed least.
void many_short_runs(benchmark::internal::Benchmark* benchmark) {
  const auto fastest = [](const std::vector<double>& times) { return std::ranges::min(times); };
  benchmark->Iterations(50'000)->Repetitions(400)->ComputeStatistics("min", fastest)->ReportAggregatesOnly();
}

BENCHMARK_CAPTURE(wiring, stack, on_the_stack())->Apply(many_short_runs);
BENCHMARK_CAPTURE(wiring, make_shared, through_make_shared())->Apply(many_short_runs);
BENCHMARK_CAPTURE(wiring, container_10, through_container(10))->Apply(many_short_runs);
BENCHMARK_CAPTURE(wiring, container_1000, through_container(1000))->Apply(many_short_runs);
BENCHMARK_CAPTURE(threaded, make_shared, through_make_shared())->Apply(many_short_runs);
BENCHMARK_CAPTURE(threaded, container_10, through_container(10))->Apply(many_short_runs);

}  // namespace
}  // namespace jobkeel::bench
