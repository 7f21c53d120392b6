add_test(NAME "cmake.As a subproject it builds no tests or examples and leaves its parent's flags alone"
  COMMAND ${CMAKE_COMMAND} --fresh -G ${CMAKE_GENERATOR}
          -S ${CMAKE_CURRENT_SOURCE_DIR}/parent_project -B ${CMAKE_CURRENT_BINARY_DIR}/parent_project
          -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DJOBKEEL_DIR=${PROJECT_SOURCE_DIR})
