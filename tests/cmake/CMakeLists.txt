add_test(NAME "cmake.As a subproject it builds no tests or examples and leaves its parent's flags alone"
  COMMAND ${CMAKE_COMMAND} --fresh -G ${CMAKE_GENERATOR}
          -S ${CMAKE_CURRENT_SOURCE_DIR}/parent_project -B ${CMAKE_CURRENT_BINARY_DIR}/parent_project
          -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DJOBKEEL_DIR=${PROJECT_SOURCE_DIR})
set_tests_properties("cmake.As a subproject it builds no tests or examples and leaves its parent's flags alone"
  PROPERTIES FIXTURES_SETUP parent_project)

# The parent project is never built, so any install rule would fail or name a file.
add_test(NAME "cmake.As a subproject it installs nothing"
  COMMAND ${CMAKE_COMMAND} --install ${CMAKE_CURRENT_BINARY_DIR}/parent_project --prefix ${CMAKE_CURRENT_BINARY_DIR}/prefix)
set_tests_properties("cmake.As a subproject it installs nothing"
  PROPERTIES FIXTURES_REQUIRED parent_project FAIL_REGULAR_EXPRESSION "Installing:|Up-to-date:")

if(JOBKEEL_INSTALL)
  add_test(NAME "cmake.The installed package asks only for what a consumer links and refuses other versions"
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_package.sh ${PROJECT_BINARY_DIR} ${CMAKE_CXX_COMPILER})
  add_test(NAME "cmake.Every link in the installed manual leads somewhere"
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_manual_links.sh ${PROJECT_BINARY_DIR})
endif()
