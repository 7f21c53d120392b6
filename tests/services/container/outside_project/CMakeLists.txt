cmake_minimum_required(VERSION 3.25)
project(shop CXX)

include(FetchContent)
set(JOBKEEL_CONTAINER_ONLY ON)
FetchContent_Declare(jobkeel SOURCE_DIR "${JOBKEEL_SOURCE}")
FetchContent_MakeAvailable(jobkeel)

add_library(shop STATIC)
target_link_libraries(shop PUBLIC jobkeel::container)
jobkeel_generate_registration(shop FUNCTION shop::add_services HEADERS shop.hpp PAIR_BY_NAME)

add_executable(print_services main.cpp)
target_link_libraries(print_services PRIVATE shop)
