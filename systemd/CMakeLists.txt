jobkeel_add_library(systemd src/notify.cpp)
target_link_libraries(jobkeel_systemd PRIVATE PkgConfig::libsystemd)
