cmake_minimum_required(VERSION 3.25)
project(jobkeel VERSION 0.1.0 DESCRIPTION "A host for background work on Linux" LANGUAGES CXX)

option(JOBKEEL_CONTAINER_ONLY "Build only jobkeel::container, which needs no other package" OFF)
option(JOBKEEL_BUILD_TESTS "Build the tests" OFF)
option(JOBKEEL_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(JOBKEEL_WARNINGS_AS_ERRORS "Fail the build on a warning in jobkeel's source" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug, Release or RelWithDebInfo" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/targets.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(services)
if(NOT JOBKEEL_CONTAINER_ONLY)
  add_subdirectory(config)
endif()

if(JOBKEEL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(JOBKEEL_BUILD_BENCHMARKS)
  add_subdirectory(tests/bench)
endif()
