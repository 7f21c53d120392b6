include(container.cmake)
