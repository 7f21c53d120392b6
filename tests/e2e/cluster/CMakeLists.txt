set(test_timeout 600)
jobkeel_add_tests(cluster
  connecting_test.cpp
  faults_test.cpp
  formats_test.cpp
  migration_test.cpp
  options_test.cpp
  sharing_test.cpp
  split_commit_test.cpp
  sql_test.cpp)
target_link_libraries(cluster_tests PRIVATE jobkeel::workers jobkeel_test_postgres SQLite::SQLite3)
target_compile_definitions(cluster_tests PRIVATE
  JOBKEEL_BINARY="$<TARGET_FILE:jobkeel>"
  JOBKEEL_FORMATS="${CMAKE_CURRENT_SOURCE_DIR}/formats")
add_dependencies(cluster_tests jobkeel)
set_target_properties(cluster_tests PROPERTIES UNITY_BUILD ON)
jobkeel_enable_warnings(cluster_tests)

# The long form first builds the last release.
set(test_timeout 3600)
jobkeel_add_tests(upgrade upgrade_test.cpp)
target_link_libraries(upgrade_tests PRIVATE jobkeel::workers jobkeel_test_postgres)
target_compile_definitions(upgrade_tests PRIVATE
  JOBKEEL_BINARY="$<TARGET_FILE:jobkeel>"
  JOBKEEL_BUILD_RELEASE="${CMAKE_CURRENT_SOURCE_DIR}/build_release.sh"
  JOBKEEL_RELEASE_FOLDER="${PROJECT_BINARY_DIR}/../last-release"
  JOBKEEL_COMPILER="${CMAKE_CXX_COMPILER}")
add_dependencies(upgrade_tests jobkeel)
jobkeel_enable_warnings(upgrade_tests)
