# Builds a copy of outside_project/ with no package to be found, runs it, changes its header, and does so again.

cmake_minimum_required(VERSION 3.25)

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${FOLDER}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()

function(expect_services expected)
  run("${CMAKE_COMMAND}" --build build --parallel 1)
  execute_process(COMMAND "${FOLDER}/build/print_services" OUTPUT_VARIABLE actual COMMAND_ERROR_IS_FATAL ANY)
  if(NOT actual STREQUAL expected)
    message(FATAL_ERROR "expected:\n${expected}but got:\n${actual}")
  endif()
endfunction()

file(REMOVE_RECURSE "${FOLDER}")
file(COPY "${CMAKE_CURRENT_LIST_DIR}/outside_project/" DESTINATION "${FOLDER}")
run("${CMAKE_COMMAND}" -S . -B build -G "${GENERATOR}" "-DCMAKE_CXX_COMPILER=${COMPILER}" "-DJOBKEEL_SOURCE=${SOURCE}"
  -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
  "-DCMAKE_FIND_ROOT_PATH=${FOLDER}" -DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY
  -DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY)

set(services "shop::IMailer transient shop.hpp:8\nshop::Orders scoped shop.hpp:14\n")
expect_services("${services}")

file(APPEND "${FOLDER}/shop.hpp" "JOBKEEL_SERVICE(singleton) struct Till {};\n")
expect_services("${services}Till singleton shop.hpp:22\n")
