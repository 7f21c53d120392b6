find_package(Catch2 2.13 CONFIG REQUIRED)
include(Catch)

add_library(jobkeel_test_main STATIC support/main.cpp)
target_compile_features(jobkeel_test_main PUBLIC cxx_std_20)
target_include_directories(jobkeel_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(jobkeel_test_main PUBLIC Catch2::Catch2)

# jobkeel_add_tests(NAME sources...) makes the program NAME_tests; each of its cases is a CTest test.
function(jobkeel_add_tests name)
  add_executable(${name}_tests ${ARGN})
  target_link_libraries(${name}_tests PRIVATE jobkeel_test_main)
  catch_discover_tests(${name}_tests TEST_PREFIX "${name}." PROPERTIES TIMEOUT 180)
endfunction()

add_subdirectory(services/container)
if(NOT JOBKEEL_CONTAINER_ONLY)
  add_subdirectory(support)
  add_subdirectory(config)
  add_subdirectory(e2e)
endif()
