jobkeel_add_tests(api batches_api_test.cpp container_api_test.cpp data_api_test.cpp host_api_test.cpp
  integration_api_test.cpp steps_api_test.cpp)
target_link_libraries(api_tests PRIVATE jobkeel::jobkeel jobkeel::testing jobkeel::container jobkeel_test_postgres)
set_target_properties(api_tests PROPERTIES UNITY_BUILD ON)

jobkeel_add_tests(compatibility programs_test.cpp surface_test.cpp)
target_link_libraries(compatibility_tests PRIVATE jobkeel_test_postgres)
target_compile_definitions(compatibility_tests PRIVATE
  JOBKEEL_BINARY="$<TARGET_FILE:jobkeel>"
  JOBKEEL_COMPATIBILITY="${CMAKE_CURRENT_SOURCE_DIR}")
add_dependencies(compatibility_tests jobkeel)
jobkeel_enable_warnings(compatibility_tests)

set(name "compatibility.The clients export the names and signatures of exports.txt")
add_test(NAME ${name}
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/clients/check.sh ${PROJECT_BINARY_DIR}/tests/clients/installed)
set_tests_properties(${name} PROPERTIES FIXTURES_REQUIRED clients)
