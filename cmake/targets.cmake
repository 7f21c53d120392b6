# How jobkeel's own targets are built. Everything is set on the target, so a parent project's flags
# stay as they were.

function(jobkeel_enable_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wno-missing-field-initializers
    $<$<CXX_COMPILER_ID:Clang>:-Wshadow>
    # In a unity build g++ takes each source for a header, and warns of its file-local types.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
    $<$<BOOL:${JOBKEEL_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# jobkeel_add_library(NAME sources...) makes jobkeel::NAME from the calling folder's include/, internal/ and src/.
# The headers in internal/ are for jobkeel's other libraries and its tests, and are not installed.
function(jobkeel_add_library name)
  add_library(jobkeel_${name} ${ARGN})
  add_library(jobkeel::${name} ALIAS jobkeel_${name})
  target_compile_features(jobkeel_${name} PUBLIC cxx_std_20)
  target_include_directories(jobkeel_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/internal>
    PRIVATE src)
  set_target_properties(jobkeel_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME ${name})
  jobkeel_enable_warnings(jobkeel_${name})
  set_property(GLOBAL APPEND PROPERTY JOBKEEL_LIBRARIES jobkeel_${name})
  set_property(GLOBAL APPEND PROPERTY JOBKEEL_HEADER_FOLDERS ${CMAKE_CURRENT_SOURCE_DIR}/include/)
endfunction()

# Code is most of what an idle daemon keeps in memory. The large libraries are a third smaller this way, and a job's
# time goes elsewhere: to the database, and to the services library.
function(jobkeel_optimise_for_size target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Os>)
endfunction()

# Precompiles the given headers, and those that nearly every file includes. A unity build gains nothing.
function(jobkeel_precompile target)
  if(CMAKE_UNITY_BUILD)
    return()
  endif()
  target_precompile_headers(${target} PRIVATE
    <algorithm> <chrono> <filesystem> <functional> <map> <memory> <mutex> <optional> <string> <vector> ${ARGN})
  # ccache can reuse a precompiled header only if it carries no time stamp.
  target_compile_options(${target} PRIVATE "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endfunction()

# <utility> comes first because Asio 1.81 uses std::exchange without including it.
set(JOBKEEL_ASIO_HEADERS
  <utility>
  <boost/asio/as_tuple.hpp>
  <boost/asio/co_spawn.hpp>
  <boost/asio/io_context.hpp>
  <boost/asio/steady_timer.hpp>
  <boost/asio/use_awaitable.hpp>)
