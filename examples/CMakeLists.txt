add_subdirectory(first_worker)
add_subdirectory(orders)
