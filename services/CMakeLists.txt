include(container.cmake)
if(JOBKEEL_CONTAINER_ONLY)
  return()
endif()

jobkeel_add_library(services
  src/data/problem.cpp
  src/data/value.cpp)
target_link_libraries(jobkeel_services PUBLIC Boost::headers fmt::fmt Threads::Threads)
