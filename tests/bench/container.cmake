find_package(benchmark CONFIG REQUIRED)

add_library(container_workload STATIC container_workload.cpp)
target_link_libraries(container_workload PUBLIC jobkeel::container)

add_executable(container_bench container_bench.cpp)
target_link_libraries(container_bench PRIVATE container_workload benchmark::benchmark_main)

add_executable(container_repeat container_repeat.cpp)
target_link_libraries(container_repeat PRIVATE container_workload)
