jobkeel_add_library(config
  src/layers/configuration.cpp
  src/layers/files.cpp
  src/layers/merge.cpp
  src/layers/overrides.cpp
  src/yaml/anchors.cpp
  src/yaml/diagnosis.cpp
  src/yaml/encoding.cpp
  src/yaml/lexical.cpp
  src/yaml/maps.cpp
  src/yaml/mistakes.cpp
  src/yaml/reader.cpp
  src/yaml/scalars.cpp
  src/yaml/section_parser.cpp
  src/yaml/sections.cpp
  src/yaml/source.cpp
  src/yaml/tree_builder.cpp)
target_link_libraries(jobkeel_config PUBLIC jobkeel::services PRIVATE yaml-cpp)
