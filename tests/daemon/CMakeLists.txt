jobkeel_add_tests(daemon
  background_test.cpp
  commands_test.cpp
  events_test.cpp
  host_test.cpp
  jobs_test.cpp
  options_test.cpp
  pipeline_test.cpp
  remote_test.cpp)
target_link_libraries(daemon_tests PRIVATE jobkeel::testing)
jobkeel_precompile(daemon_tests ${CMAKE_CURRENT_SOURCE_DIR}/fixtures.hpp)
