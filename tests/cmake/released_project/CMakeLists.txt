# use_as_last_release.sh puts the release's examples and API tests here, with today's tests/support.
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES CXX)

find_package(jobkeel 0.1 REQUIRED)
find_package(Catch2 CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)
enable_testing()

function(jobkeel_enable_warnings target)
endfunction()

function(jobkeel_add_tests name)
  add_executable(${name}_tests ${ARGN})
  target_link_libraries(${name}_tests PRIVATE jobkeel_test_main)
  add_test(NAME ${name} COMMAND ${name}_tests)
endfunction()

add_library(jobkeel_test_main STATIC tests/support/main.cpp)
target_compile_features(jobkeel_test_main PUBLIC cxx_std_20)
target_link_libraries(jobkeel_test_main PUBLIC Catch2::Catch2)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_include_directories(jobkeel_test_main PUBLIC tests/support/catch3)
endif()

add_subdirectory(tests/support)
add_subdirectory(tests/support/postgres)
# That library uses a few headers that are not installed.
target_include_directories(jobkeel_test_support PUBLIC ${JOBKEEL_DIR}/services/internal)

add_subdirectory(examples)

file(GLOB api_tests tests/compatibility/*_api_test.cpp)
jobkeel_add_tests(api ${api_tests})
target_link_libraries(api_tests PRIVATE jobkeel::jobkeel jobkeel::testing jobkeel::container jobkeel_test_postgres)
set_target_properties(api_tests PROPERTIES UNITY_BUILD ON)
