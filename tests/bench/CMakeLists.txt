include(container.cmake)

if(JOBKEEL_CONTAINER_ONLY)
  return()
endif()
if(NOT TARGET jobkeel_test_support)
  add_subdirectory(../support support)
endif()

add_executable(daemon_bench daemon_bench.cpp process_usage.cpp)
target_link_libraries(daemon_bench PRIVATE jobkeel_test_support)
jobkeel_enable_warnings(daemon_bench)

# The stores go in the build folder, because /tmp may be in memory, where a flush costs nothing.
add_custom_target(bench
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/container_counts.sh ${PROJECT_BINARY_DIR}
  COMMAND container_bench --benchmark_enable_random_interleaving=true
  COMMAND ${CMAKE_COMMAND} -E env TMPDIR=${CMAKE_CURRENT_BINARY_DIR}
          $<TARGET_FILE:daemon_bench> $<TARGET_FILE:jobkeel>
  USES_TERMINAL)
add_dependencies(bench container_repeat daemon_bench jobkeel)
