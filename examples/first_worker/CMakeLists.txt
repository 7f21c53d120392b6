add_executable(first_worker main.cpp)
target_link_libraries(first_worker PRIVATE jobkeel::jobkeel)
