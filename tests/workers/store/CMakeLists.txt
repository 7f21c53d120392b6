find_package(rapidcheck CONFIG REQUIRED)

# The contract of a store. Each case runs on SQLite, and then all of them on one PostgreSQL server.
jobkeel_add_tests(store
  blame_test.cpp
  bursts_test.cpp
  controls_test.cpp
  jobs_test.cpp
  model_test.cpp
  records_test.cpp
  tenant_model_test.cpp
  tenants_test.cpp
  workflow_model_test.cpp
  workflows_test.cpp)
target_link_libraries(store_tests PRIVATE jobkeel::workers jobkeel_test_postgres rapidcheck SQLite::SQLite3)
target_include_directories(store_tests PRIVATE ${PROJECT_SOURCE_DIR}/workers/src)
set_target_properties(store_tests PROPERTIES UNITY_BUILD ON)

add_test(NAME "store.The contract holds on PostgreSQL" COMMAND store_tests)
set_tests_properties("store.The contract holds on PostgreSQL" PROPERTIES ENVIRONMENT JOBKEEL_TEST_STORE=postgres
  TIMEOUT 3600 COST 1000)  # The longest, so it starts first.

# The parts between the store and a handler, each alone.
jobkeel_add_tests(engine
  worker_test.cpp
  write_queue_test.cpp)
target_include_directories(engine_tests PRIVATE ${PROJECT_SOURCE_DIR}/workers/src)
target_link_libraries(engine_tests PRIVATE jobkeel::testing)
