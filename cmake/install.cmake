# jobkeel's own install rules, in two components that are named for their Debian packages.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/jobkeel")
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME libjobkeel-dev)

get_property(libraries GLOBAL PROPERTY JOBKEEL_LIBRARIES)
set_target_properties(${libraries} PROPERTIES EXCLUDE_FROM_ALL OFF)
install(TARGETS ${libraries} EXPORT jobkeel-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT jobkeel-targets NAMESPACE jobkeel:: DESTINATION "${package_folder}")

get_property(header_folders GLOBAL PROPERTY JOBKEEL_HEADER_FOLDERS)
list(REMOVE_DUPLICATES header_folders)
install(DIRECTORY ${header_folders} TYPE INCLUDE)

configure_file(cmake/jobkeel-config.cmake.in package/jobkeel-config.cmake @ONLY)
# What is written against a release works with every later one, even before 1.0.
write_basic_package_version_file(package/jobkeel-config-version.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" cmake/registration DESTINATION "${package_folder}")
install(FILES cmake/dependencies.cmake cmake/find_dependency.cmake cmake/generate_registration.cmake
  DESTINATION "${package_folder}")
if(JOBKEEL_CONTAINER_ONLY)
  return()
endif()

install(FILES cmake/asio_executor.cpp cmake/gcc12-coro.query cmake/install_service.cmake DESTINATION "${package_folder}")
install(DIRECTORY cmake/service DESTINATION "${package_folder}")
install(DIRECTORY systemd/units DESTINATION "${package_folder}/service" FILES_MATCHING PATTERN "*.in")

set_target_properties(jobkeel PROPERTIES EXCLUDE_FROM_ALL OFF)
jobkeel_install_service(jobkeel CONFIGURATION systemd/units/jobkeel.yaml
  DOCUMENTATION file:/usr/share/doc/jobkeel/tasks/systemd.md)

set(manual "${CMAKE_INSTALL_DATADIR}/doc/jobkeel")
install(DIRECTORY docs/ DESTINATION "${manual}" COMPONENT jobkeel)
foreach(folder examples clients/node/example clients/python/example)
  install(DIRECTORY ${folder}/ DESTINATION "${manual}/${folder}" COMPONENT jobkeel
    FILES_MATCHING REGEX "([.]([ch]pp|mjs|py|yaml)|/CMakeLists.txt)$" PATTERN state EXCLUDE PATTERN build EXCLUDE)
endforeach()
# The links that leave docs/ must lead to the installed copies.
if(NOT IS_ABSOLUTE "${manual}")
  set(manual "\${CMAKE_INSTALL_PREFIX}/${manual}")
endif()
install(CODE "file(GLOB pages \"\$ENV{DESTDIR}${manual}/*/*.md\")" CODE [[
  foreach(page IN LISTS pages)
    file(READ "${page}" text)
    string(REGEX REPLACE "[(][.][.]/([.][.]/(examples|clients))" "(\\1" text "${text}")
    string(REPLACE "(../../daemon/alerts.yml" "(../../../jobkeel/alerts.yml" text "${text}")
    file(WRITE "${page}" "${text}")
  endforeach()]] COMPONENT jobkeel)
install(FILES daemon/alerts.yml DESTINATION "${CMAKE_INSTALL_DATADIR}/jobkeel" COMPONENT jobkeel)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT jobkeel.schema.json COMMAND jobkeel schema >jobkeel.schema.json DEPENDS jobkeel)
  add_custom_target(jobkeel_schema ALL DEPENDS jobkeel.schema.json)
  install(FILES "${PROJECT_BINARY_DIR}/jobkeel.schema.json" DESTINATION "${CMAKE_INSTALL_DATADIR}/jobkeel" COMPONENT jobkeel)
endif()
