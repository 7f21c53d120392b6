include(container.cmake)

if(JOBKEEL_CONTAINER_ONLY)
  return()
endif()
if(NOT TARGET jobkeel_test_support)
  add_subdirectory(../support support)
  add_subdirectory(../support/postgres postgres)
endif()

add_library(process_usage STATIC process_usage.cpp)
target_link_libraries(process_usage PUBLIC jobkeel_test_support)

add_executable(bench_handlers handlers.cpp)
target_link_libraries(bench_handlers PRIVATE jobkeel::jobkeel)

add_executable(daemon_bench
  bare_stores.cpp comparison_footprint.cpp comparison_latency.cpp comparison_rates.cpp daemon_bench.cpp peers.cpp)
target_link_libraries(daemon_bench PRIVATE jobkeel::jobkeel jobkeel_test_postgres process_usage SQLite::SQLite3)

add_executable(scale_bench scale_backlogs.cpp scale_bench.cpp scale_endurance.cpp scale_search.cpp scale_workers.cpp)
target_link_libraries(scale_bench PRIVATE jobkeel_test_postgres process_usage SQLite::SQLite3)

add_executable(cluster_bench cluster_bench.cpp)
target_link_libraries(cluster_bench PRIVATE jobkeel_test_postgres)

add_executable(steady_bench steady_bench.cpp)
target_link_libraries(steady_bench PRIVATE jobkeel_test_postgres SQLite::SQLite3)

add_executable(neighbour_bench neighbour_bench.cpp)
target_link_libraries(neighbour_bench PRIVATE jobkeel::jobkeel jobkeel_test_postgres process_usage)

add_executable(workflow_handlers workflow_handlers.cpp)
target_link_libraries(workflow_handlers PRIVATE jobkeel::jobkeel)

add_executable(workflow_bench peers.cpp workflow_bench.cpp)
target_link_libraries(workflow_bench PRIVATE jobkeel_test_postgres process_usage)

add_executable(serve_bench peers.cpp serve_bench.cpp)
target_link_libraries(serve_bench PRIVATE jobkeel_test_postgres process_usage)

add_executable(tenant_bench tenant_bench.cpp)
target_link_libraries(tenant_bench PRIVATE jobkeel::workers jobkeel_test_postgres)

set(programs bench_handlers cluster_bench daemon_bench neighbour_bench scale_bench serve_bench steady_bench
  tenant_bench workflow_bench workflow_handlers)
foreach(target process_usage ${programs})
  jobkeel_enable_warnings(${target})
endforeach()

add_custom_target(bench COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run_all.sh ${PROJECT_BINARY_DIR} USES_TERMINAL)
add_dependencies(bench ${programs} container_bench container_repeat jobkeel)
